import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { closedLoop, Connection } from '../../../benchmark/performance/generator.ts';
import { startProgram } from '../../../benchmark/performance/program.ts';
import { UNSHAPED } from '../../../benchmark/performance/records.ts';
import { siteOn } from '../../../benchmark/performance/site.ts';
import { startUpstream } from '../../../benchmark/performance/upstream.ts';
import { WORKLOADS } from '../../../benchmark/performance/workloads.ts';
import { loadConfig } from '../../../src/config/load.ts';
import { launchEnvoy } from '../../../src/envoy/launch.ts';
import { obpeMain } from '../../testing/build.ts';
import { writeSite } from '../../testing/site.ts';
import { until } from '../../testing/until.ts';

const MIX = ['get', 'update', 'denial', 'get', 'update', 'get', 'update', 'search'];

/** A call's number is its trace id, which is how the backend's journal and the audit log name it. */
const traceparent = (n) => `traceparent: 00-${String(n).padStart(32, '0')}-00000000000000aa-01\r\n`;
const numberIn = (text) => Number(/00-(\d{32})-/.exec(text)?.[1]);

/**
 * `obpe serve` behind an Envoy that outlives it, in front of the benchmark's upstream. `launcher` is the command up to
 * the program's path. Set `fault` to a function `(socket, answer)` to answer in the upstream's place.
 */
export async function startRig({ launcher = [process.execPath], timeout = '60s' } = {}) {
  const received = [];
  const calls = [];
  const upstream = await startUpstream((socket, answer, { head, body }) => {
    const write = head.startsWith('PUT');
    received.push({ n: numberIn(head), write, guarded: !(write && body().includes('"reporter"')) });
    if (rig.fault) rig.fault(socket, answer);
    else socket.write(answer);
  });
  const site = await writeSite(siteOn(upstream.url, { timeout }));
  const address = site.settings.listen;
  const auditFile = join(site.folder, 'audit.jsonl');
  const envoy = await launchEnvoy(loadConfig(site.configFile), () => undefined);
  const serve = () =>
    startProgram([...launcher, obpeMain(), 'serve', '--config', site.configFile], {
      path: join(site.folder, 'extproc.sock'),
    });

  let numbered = 0;
  const next = (name) => {
    const n = ++numbered;
    const workload = WORKLOADS[name];
    const onReply = (reply) => {
      const served = reply.status === workload.status;
      if (served) workload.check(n, reply, true);
      calls.push({ n, name, served, status: reply.status, leaked: UNSHAPED.test(reply.body().toString()) });
    };
    return { request: workload.request(n, traceparent(n)), onReply };
  };

  const rig = {
    address,
    auditFile,
    envoy,
    processor: await serve(),
    fault: undefined,
    /** What the backend got, and what the agent got, in order. */
    received,
    calls,
    restart: async () => void (rig.processor = await serve()),
    /** Keeps connections busy until the function that it gives is called. */
    load(connections = 16, mix = MIX) {
      let going = true;
      const done = closedLoop({ address, next: () => next(mix[numbered % mix.length]) }, connections, () => going);
      return () => ((going = false), done);
    },
    /** Waits until this many calls in a row, all begun from now on, have been served. */
    async serving(count = 50) {
      const from = numbered;
      const steady = () => calls.length >= count && calls.slice(-count).every(({ n, served }) => served && n > from);
      await until(steady, 120_000);
    },
    /** Sends these bytes on a connection of their own. */
    async send(request) {
      const connection = new Connection(address);
      return connection.call(request).finally(() => connection.close());
    },
    /** The whole lines of the audit log, each with the number of its call. */
    audit: () =>
      readFileSync(auditFile, 'utf8')
        .split('\n')
        .filter((line) => /"ms":[\d.]+\}$/.test(line))
        .map((line) => ({ ...JSON.parse(line), n: numberIn(line) })),
    /** Nothing unshaped crossed either way, and all that was written or released is in the audit log. */
    expectSound() {
      const audit = rig.audit();
      const logged = new Set(audit.map(({ n }) => n));
      const dispatched = new Set(audit.filter(({ outcome }) => outcome === 'dispatched').map(({ n }) => n));
      const writes = received.filter(({ write }) => write);
      expect(calls.filter(({ leaked }) => leaked)).toEqual([]);
      expect(calls.filter(({ n, served }) => served && !logged.has(n))).toEqual([]);
      expect(writes.filter(({ n, guarded }) => !guarded || !dispatched.has(n))).toEqual([]);
      expect(new Set(writes.map(({ n }) => n)).size).toBe(writes.length);
      expect(writes.length).toBeGreaterThan(0);
    },
    async stop() {
      upstream.close();
      await rig.processor.stop('SIGKILL');
      await envoy.stop();
      site.remove();
    },
  };
  return rig;
}
