import { execFileSync } from 'node:child_process';
import { gzipSync } from 'node:zlib';
import { memoryOf } from '../../benchmark/performance/program.ts';
import { prose } from '../../benchmark/performance/records.ts';
import { httpRequest, WORKLOADS } from '../../benchmark/performance/workloads.ts';
import { startRig } from './testing/rig.ts';

jest.setTimeout(180_000);

const MIB = 1024 * 1024;
const SIZE = 8 * MIB - 1000;
const CALLERS = 200;

let rig;

/** The limit counts memory that is only set aside, and Node 24 sets half a gigabyte aside for code as it starts. */
function setAside() {
  const status = execFileSync(process.execPath, ['-p', "fs.readFileSync('/proc/self/status', 'utf8')"]).toString();
  const [data, used] = ['VmData', 'VmRSS'].map((name) => Number(new RegExp(`${name}:\\s*(\\d+)`).exec(status)[1]));
  return Math.max(0, data - used) * 1024;
}

beforeAll(async () => {
  // The kernel refuses memory past the first limit. The second is the heap that Node gives itself in such a container.
  rig = await startRig({
    launcher: ['prlimit', `--data=${512 * MIB + setAside()}`, process.execPath, '--max-old-space-size=256'],
  });
});

afterAll(() => rig.stop());

async function flood(request) {
  const bytes = Buffer.from(request);
  const replies = await Promise.all(Array.from({ length: CALLERS }, () => rig.send(bytes)));
  // MCP words the refusal of a call that it has read as a tool's error.
  const refused = replies.filter(({ status, body }) => status === 503 || body().includes('"isError":true'));
  expect(rig.processor.log()).not.toMatch(/out of memory|exception/);
  expect(refused.length).toBeGreaterThan(0);
  const lacking = refused.filter(({ head }) => !head.includes('retry-after: 1'));
  expect([...new Set(lacking.map(({ body }) => body().toString().slice(0, 300)))]).toEqual([]);
  expect(memoryOf(rig.processor.pid, 'VmHWM')).toBeLessThan(512);

  rig.fault = undefined;
  expect((await rig.send(WORKLOADS.get.request(1))).status).toBe(200);
  // A client that is still sending when it is refused can lose the connection before it reads the reply.
  return new Set(replies.map(({ status }) => status).filter((status) => status !== 503 && status !== 0));
}

const edit = (fields) => httpRequest('PUT', '/jira/rest/api/3/issue/ENG-1', '', { fields });
const longText = () => `${prose(1, 1000)} `.repeat(9000).slice(0, SIZE);
const objects = (count) => ({ type: 'doc', content: Array(Math.floor(count)).fill({}) });

function compressed(fields) {
  const body = gzipSync(JSON.stringify({ fields }));
  const headers = `content-type: application/json\r\ncontent-encoding: gzip\r\ncontent-length: ${body.length}\r\n`;
  return Buffer.concat([Buffer.from(httpRequest('PUT', '/jira/rest/api/3/issue/ENG-1', headers)), body]);
}

function answerWith(description) {
  const body = JSON.stringify({
    id: '1',
    fields: { project: { key: 'ENG' }, assignee: null, security: null, description },
  });
  const answer = Buffer.from(`HTTP/1.1 200 OK\r\ncontent-length: ${body.length}\r\n\r\n${body}`);
  rig.fault = (socket) => socket.write(answer);
}

test.each([
  ['8 MiB of text', () => edit({ description: longText() }), 204],
  ['8 MiB of small objects', () => edit({ description: objects(SIZE / 3) }), 400],
  ['as many small objects as are allowed', () => edit({ description: objects(99_000) }), 204],
  ['8 MiB of text, compressed', () => compressed({ description: 'a'.repeat(SIZE) }), 204],
])('200 requests of %s', async (_, request, status) => {
  // Each call waits for its look-up, holding all that it has parsed.
  rig.fault = (socket, answer) => setTimeout(() => socket.write(answer), 500);
  expect(await flood(request())).toEqual(new Set([status]));
});

test.each([
  ['8 MiB of text', longText, 200],
  ['8 MiB of small objects', () => objects(SIZE / 3), 502],
])('200 responses of %s', async (_, description, status) => {
  answerWith(description());
  expect(await flood(WORKLOADS.get.request(1))).toEqual(new Set([status]));
});

test.each([
  ['a look-up', WORKLOADS.update],
  ['an MCP call', WORKLOADS['mcp-search']],
])('200 responses of 8 MiB to %s, which do not pass through Envoy', async (_, workload) => {
  const padding = Buffer.alloc(SIZE - 300_000, ' ');
  rig.fault = (socket, answer) => {
    if (!answer.includes('"fields"')) return socket.write(answer);
    socket.write(answer.toString().replace(/(?<=content-length: )\d+/, (length) => Number(length) + padding.length));
    socket.write(padding);
  };
  expect(await flood(workload.request(1))).toEqual(new Set([workload.status]));
});
