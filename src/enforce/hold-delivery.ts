// How a hold's state and outcome get to its agent: by a poll, or by the same call made again.
import { barred } from '../bundle/bundle.ts';
import type { Hold } from '../store/store.ts';
import { denied, notFound } from '../wire/fault.ts';
import type { Reply } from '../wire/http.ts';
import type { RequestHead } from '../wire/transport.ts';
import type { DecisionRecord } from './decision-record.ts';
import type { CallStore } from './exchange.ts';
import { countRelease } from './history.ts';
import { DEFERRALS, isLive, pollReply } from './hold-reply.ts';
import { resultFor, type Asker, type HoldResult } from './hold-result.ts';

export async function pollHold(
  store: CallStore,
  { method, path }: RequestHead,
  { bundle, principal }: Omit<Asker, 'upstream'>,
  decision: DecisionRecord,
): Promise<Reply> {
  const [id = ''] = path.slice(DEFERRALS.length).split('?');
  decision.operation = 'poll';
  const asked = method === 'GET' && path.startsWith(DEFERRALS) && /^[\da-f-]{36}$/.test(id);
  const hold = asked ? await decision.during('store', () => store.holds.get(id)) : undefined;
  if (hold?.agent !== principal.name) throw notFound('the agent has no such hold');
  const upstream = bundle.upstreams.get(hold.upstream);
  if (!upstream) throw denied('the upstream is gone');
  const bar = barred(bundle, upstream, principal);
  if (bar) throw denied(bar);
  return pollReply(hold, await deliverHold(store, hold, { bundle, upstream, principal }, decision));
}

/** What a hold has for its agent, with the labels in it counted. */
export async function deliverHold(
  { holds, history }: CallStore,
  hold: Hold,
  asker: Asker,
  decision: DecisionRecord,
): Promise<HoldResult> {
  const result = resultFor(hold, asker);
  decision.hold = hold.id;
  if (result.withheld) decision.note = 'the result is withheld, as policy has changed';
  if (isLive(hold)) return result;
  if (result.released.length > 0) await decision.during('store', () => countRelease(history, result.released));
  await decision.during('store', () => holds.delivered(hold.id));
  return result;
}
