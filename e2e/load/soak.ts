// Mixed load at full speed, with a new policy and a new audit file every five seconds. Run: make soak
import assert from 'node:assert/strict';
import { existsSync, readFileSync, renameSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { withArms, withUpstream, type Arm } from '../../benchmark/performance/arms.ts';
import { closedLoop } from '../../benchmark/performance/generator.ts';
import { memoryOf } from '../../benchmark/performance/program.ts';
import { median } from '../../benchmark/performance/report.ts';
import { OWNER, siteOn } from '../../benchmark/performance/site.ts';
import { WORKLOADS } from '../../benchmark/performance/workloads.ts';
import { until } from '../testing/until.ts';

const MINUTES = 10;
const WARM_UP_MINUTES = 2;
const RELOAD_MS = 5000;
const MAX_GROWTH = 1.1;
const MIX = [...Object.keys(WORKLOADS), 'get', 'get', 'get', 'get', 'update', 'denial'];
const CHECK_EVERY = 101;

async function soak({ address, site, pids }: Arm): Promise<void> {
  const auditFile = join(site.folder, 'audit.jsonl');
  /** A reply and its audit line can be seen in either order. Each takes the other's request id out of here. */
  const unpaired = new Set<string>();
  const pair = (id: string): void => void (unpaired.delete(id) || unpaired.add(id));
  const bundles = new Set<string>();
  const consume = (file: string): void => {
    for (const line of readFileSync(file, 'utf8').split('\n').slice(0, -1)) {
      const { request_id, bundle } = JSON.parse(line);
      pair(request_id);
      bundles.add(bundle);
    }
    rmSync(file);
  };

  let calls = 0;
  let wrong = 0;
  const next = () => {
    const n = ++calls;
    const workload = WORKLOADS[MIX[n % MIX.length]];
    const onReply = (reply): void => {
      if (reply.status !== workload.status) wrong++;
      else if (n % CHECK_EVERY === 0) workload.check(n, reply, true);
      pair(/x-request-id: (\S+)/.exec(reply.head)?.[1] ?? `none for call ${n}`);
    };
    return { request: workload.request(n), onReply };
  };
  const started = Date.now();
  const minute = (): number => Math.floor((Date.now() - started) / 60_000);
  const load = closedLoop({ address, next }, 32, () => minute() < MINUTES);

  const memory = Array.from({ length: MINUTES + 1 }, (): number[] => []);
  let reloads = 0;
  for (; minute() < MINUTES; await sleep(RELOAD_MS)) {
    memory[minute()].push(memoryOf(pids.processor, 'VmRSS'));
    const rule = `forbid (principal, action, resource is Issue) when { resource.labels.contains("hold-${++reloads}") };`;
    site.write({ 'owner/jira.cedar': `${OWNER}\n@id("hold_${reloads}")\n${rule}` });
    renameSync(auditFile, `${auditFile}.1`);
    process.kill(pids.processor, 'SIGHUP');
    await until(() => existsSync(auditFile));
    consume(`${auditFile}.1`);
  }
  await load;
  consume(auditFile);

  const byMinute = memory.slice(0, MINUTES).map((values) => Math.round(median(values)));
  console.log(`${calls} calls, ${wrong} with a wrong status, ${unpaired.size} without exactly one audit line`);
  console.log(`${reloads} reloads; ${bundles.size} bundles served calls`);
  console.log(`RSS by minute (MiB): ${byMinute.join(', ')}; peak ${Math.round(memoryOf(pids.processor, 'VmHWM'))}`);
  assert.equal(wrong + unpaired.size, 0);
  assert(bundles.size >= reloads, 'a reload did not take hold');
  const early = median(memory.slice(WARM_UP_MINUTES, WARM_UP_MINUTES + 2).flat());
  assert(median(memory.slice(MINUTES - 2).flat()) <= early * MAX_GROWTH, 'RSS grew after the warm-up');
}

await withUpstream((url) => withArms({ obpe: ['obpe', siteOn(url)] }, ({ obpe }) => soak(obpe)));
