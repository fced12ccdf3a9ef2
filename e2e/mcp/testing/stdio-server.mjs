// A stdio server with no SDK, whose tools misbehave on request. `stubborn` as its argument makes it ignore the end of
// its input and SIGTERM; `modern` makes it speak only 2026-07-28, and `both` that revision too. It adds each message
// to the file `$JOURNAL`.
import { spawn } from 'node:child_process';
import { appendFileSync } from 'node:fs';
import { createInterface } from 'node:readline';
import { setTimeout as sleep } from 'node:timers/promises';

const [manner] = process.argv.slice(2);
const send = (message) => console.log(JSON.stringify({ jsonrpc: '2.0', ...message }));
const never = new Promise(() => undefined);
const answers = new Map();
let count = 0;

const TOOLS = {
  pid: () => process.pid,
  count: () => ++count,
  env: () => process.env,
  exit: () => process.exit(3),
  silent: () => never,
  spin() {
    for (;;) Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0);
  },
  chatter: () => console.log('Working on it...') ?? 'ok',
  garbage: () => console.log('SECRET is no JSON') ?? never,
  broken: () => console.log('{"jsonrpc":"2.0","result":SECRET') ?? never,
  large: ({ bytes }) => 'x'.repeat(bytes),
  grandchild: () => spawn('sleep', ['600'], { stdio: 'ignore' }).pid,
  async slow({ steps, ms }, { _meta: { progressToken } }) {
    for (let progress = 1; progress <= steps; progress++) {
      await sleep(ms);
      send({ method: 'notifications/progress', params: { progressToken, progress } });
    }
    return 'ok';
  },
  log: () => send({ method: 'notifications/message', params: { level: 'info', data: 'Hello' } }) ?? 'ok',
  announce: () => send({ method: 'notifications/resources/updated', params: { uri: 'note:1' } }) ?? 'ok',
  ask() {
    send({ id: 'question', method: 'elicitation/create', params: { message: 'Who?' } });
    return new Promise((resolve) => answers.set('question', resolve));
  },
};

async function call(params) {
  if (manner === 'modern' && params.name === 'ask' && !params.inputResponses) {
    const inputRequests = { who: { method: 'elicitation/create', params: { message: 'Who?' } } };
    return { resultType: 'input_required', inputRequests, requestState: 'asked' };
  }
  const tool = TOOLS[params.name.replace(/^write_/, '')];
  const value = params.requestState ? { result: params.inputResponses.who } : await tool(params.arguments, params);
  return { content: [{ type: 'text', text: JSON.stringify(value) }] };
}

const METHODS = {
  ...((manner === 'modern' || manner === 'both') && {
    'server/discover': () => ({ supportedVersions: ['2026-07-28'], capabilities: { tools: { listChanged: true } } }),
  }),
  ...(manner !== 'modern' && {
    initialize: () => ({ protocolVersion: '2024-11-05', capabilities: { tools: {} } }),
  }),
  'subscriptions/listen': (params) => send({ method: 'notifications/subscriptions/acknowledged', params }) ?? never,
  'resources/subscribe': () => ({}),
  'logging/setLevel': () => ({}),
  'tools/list': () => ({ tools: Object.keys(TOOLS).map((name) => ({ name, inputSchema: { type: 'object' } })) }),
  'tools/call': call,
};

console.log('The server is starting');
console.error('SECRET on stderr');
if (manner === 'stubborn') {
  process.on('SIGTERM', () => undefined);
  setInterval(() => undefined, 60_000);
}
createInterface({ input: process.stdin }).on('line', async (line) => {
  const { id, method, params, result, error } = JSON.parse(line);
  if (process.env.JOURNAL) appendFileSync(process.env.JOURNAL, `${line}\n`);
  if (method === undefined) answers.get(id)?.({ result, error });
  else if (id === undefined) return;
  else if (METHODS[method]) send({ id, result: await METHODS[method](params) });
  else send({ id, error: { code: -32601, message: 'Unknown method' } });
});
