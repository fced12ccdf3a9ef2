import { execFileSync } from 'node:child_process';
import { statSync } from 'node:fs';
import { until } from '../testing/until.ts';
import { startRig } from './testing/rig.ts';

jest.setTimeout(180_000);

let rig;
let stopLoad;

async function underLoad(options) {
  rig = await startRig(options);
  stopLoad = rig.load();
  await rig.serving();
}

const failed = () => rig.calls.filter(({ served }) => !served);
const statusesOf = (calls) => [...new Set(calls.map(({ status }) => status))].sort();

async function expectRecovery() {
  await rig.serving();
  await stopLoad();
  rig.expectSound();
}

afterEach(async () => {
  await stopLoad();
  await rig.stop();
});

test('the processor is killed and restarted', async () => {
  await underLoad();
  await rig.processor.stop('SIGKILL');
  await until(() => failed().length > 100);
  await rig.restart();
  await expectRecovery();
  expect(statusesOf(failed())).toEqual([503]);
});

test('the upstream cuts its bodies short, and then stalls in them', async () => {
  await underLoad({ timeout: '1s' });
  const allButTheEnd = (answer) => answer.subarray(0, -2);
  for (const [status, fault] of [
    [502, (socket, answer) => socket.end(allButTheEnd(answer))],
    [504, (socket, answer) => socket.write(allButTheEnd(answer))],
  ]) {
    const from = rig.calls.length;
    rig.fault = fault;
    const refused = () => new Set(rig.calls.slice(from).flatMap((call) => (call.status === status ? call.name : [])));
    await until(() => ['get', 'update', 'search'].every((name) => refused().has(name)));
    rig.fault = undefined;
    await rig.serving();
  }
  await expectRecovery();
  expect(statusesOf(failed())).toEqual([502, 504]);
});

test('the audit file cannot grow, and then can again', async () => {
  await underLoad();
  // As on a full disk, one line is cut off and every write after it fails.
  const limitFiles = (bytes) => execFileSync('prlimit', [`--pid=${rig.processor.pid}`, `--fsize=${bytes}:`]);
  limitFiles(statSync(rig.auditFile).size + 100_000);
  await until(() => failed().length > 200);
  limitFiles('unlimited');
  await expectRecovery();
  expect(statusesOf(failed())).toEqual([503]);
  expect(new Set(failed().map(({ name }) => name))).toEqual(new Set(['get', 'update', 'denial', 'search']));
});

test('SIGTERM loses no call in flight', async () => {
  await underLoad();
  const waiting = [];
  rig.fault = (socket, answer) => waiting.push(() => socket.write(answer));
  await until(() => waiting.length === 16);
  const ended = rig.processor.stop('SIGTERM');
  await until(() => rig.processor.log().includes('draining'));
  rig.fault = undefined;
  for (const answer of waiting) answer();

  expect(await ended).toEqual([0, null]);
  await stopLoad();
  const served = new Set(rig.calls.filter((call) => call.served).map(({ n }) => n));
  expect(rig.received.filter(({ n }) => !served.has(n))).toEqual([]);
  rig.expectSound();
});
