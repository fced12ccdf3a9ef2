import { createReadStream, statSync } from 'node:fs';
import { createInterface } from 'node:readline';
import { z } from 'zod';
import { displayName } from '../../bundle/files.ts';
import { readSource, unreadable } from '../../config/text-file.ts';
import { LoadError } from '../../connector/problem.ts';
import { columns, placeOf } from '../layout.ts';
import type { PolicySet } from '../policy-set.ts';

/** A log of this size or less may have been saved in any encoding. A larger one is read as `serve` wrote it. */
const WHOLE_BYTES = 16 * 1024 * 1024;

const text = z.string().optional();
const names = z.array(z.string()).default([]);

const lineSchema = z.object({
  time: z.string(),
  event: z.string(),
  request_id: text,
  bundle: text,
  agent: text,
  upstream: text,
  operation: text,
  resource: text,
  actions: names,
  record: text,
  gate: text,
  outcome: text,
  status: z.number().optional(),
  why: text,
  hold: text,
  rules: z.array(z.object({ id: z.string(), tier: z.string(), reason: text })).default([]),
  operators: names,
  dropped: names,
  clamped: names,
  counts: z.record(z.string(), z.number()).default({}),
  widens: names,
  narrows: names,
  undecided: names,
});

type Line = z.output<typeof lineSchema>;

/** What the audit log says of a request, with its rules found in the present files. */
export async function explainAudited(set: PolicySet, path: string, requestId: string): Promise<string> {
  const lines = await linesOf(path, requestId);
  const call = lines.find(({ event }) => event === 'call');
  if (!call) {
    const help = 'a rotated log or another replica may have it; name that file with --audit';
    throw new LoadError([{ file: displayName(path), message: `no call has the request id ${requestId}`, help }]);
  }
  const failed = lines.find(({ event }) => event === 'write_failed');
  const { outcome, status, why } = failed ?? call;
  const { digest } = set.bundle;
  const what = [call.actions.join(' and '), call.resource, call.record].filter(Boolean).join(' ');
  const counts = Object.entries(call.counts).map(([name, count]) => `${count} ${name.replace('_', ' ')}`);
  const shadow = lines
    .filter(({ event }) => event === 'shadow')
    .flatMap((line) =>
      (['widens', 'narrows', 'undecided'] as const).flatMap((direction) =>
        line[direction].map((one) => `${direction}: ${one}`),
      ),
    );
  const summary = Object.entries({
    time: call.time,
    call: `${call.agent ?? 'no known principal'}: ${what || (call.operation ?? 'no declared operation')} on ${call.upstream ?? 'no upstream'}`,
    gate: call.gate ?? 'not reached',
    outcome: [outcome, status, why].filter(Boolean).join(', '),
    hold: call.hold,
    operators: call.operators.join(', '),
    dropped: call.dropped.join(', '),
    clamped: call.clamped.join(', '),
    counts: counts.filter((one) => !one.startsWith('0 ')).join(', '),
    bundle:
      call.bundle === digest
        ? `${digest}, unchanged`
        : `${call.bundle ?? 'none'}, now ${digest}: the rules may have changed since`,
    shadow: shadow.join('\n'),
  }).flatMap(([name, value]) => (value ? [[name, value]] : []));
  const rules = call.rules.map(({ id, tier, reason = '' }) => {
    const policy = tier === 'owner' ? set.bundle.owner : set.bundle.agents.get(call.agent ?? '');
    const rule = policy?.rules.get(call.upstream ?? '')?.find((one) => one.id === id);
    return [tier, id, rule ? placeOf(rule.position) : 'no longer in the policy', reason];
  });
  return [...columns(summary), ...(rules.length > 0 ? ['', 'rules', ...columns(rules, '  ')] : [])].join('\n');
}

/** Other lines are passed over, so the log may be a container's whole output. */
async function linesOf(path: string, requestId: string): Promise<Line[]> {
  const found: Line[] = [];
  try {
    const all =
      statSync(path).size > WHOLE_BYTES
        ? createInterface({ input: createReadStream(path) })
        : readSource(path, displayName(path)).text.split('\n');
    for await (const written of all) {
      const line = written.includes(requestId) ? parseLine(written) : undefined;
      if (line?.request_id === requestId) found.push(line);
    }
  } catch (error) {
    throw error instanceof LoadError ? error : unreadable(displayName(path), error);
  }
  return found;
}

function parseLine(written: string): Line | undefined {
  try {
    return lineSchema.parse(JSON.parse(written.slice(written.indexOf('{'))));
  } catch {
    return undefined;
  }
}
