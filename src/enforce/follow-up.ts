import { barred } from '../bundle/bundle.ts';
import { denied } from '../wire/fault.ts';
import { causeIn } from './audit-names.ts';
import { DecisionRecord } from './decision-record.ts';
import type { Exchange } from './exchange.ts';

/**
 * Decides on a message that comes while a request is open, as on a call of its own: the agent is identified again, and
 * the bundle is the one in force. What `step` gives is audited before it returns, unless that is `undefined`, which
 * releases nothing. It throws only a `Fault`.
 */
export async function followUp<T>(first: Exchange, name: string, step: (now: Exchange) => Promise<T>): Promise<T> {
  const { services, request, decision: origin } = first;
  const decision = new DecisionRecord();
  const { traceparent, agent, onBehalfOf } = origin;
  Object.assign(decision, { traceparent, agent, onBehalfOf, upstream: origin.upstream, operation: name });
  decision.follows = origin.requestId;
  let released: T;
  try {
    const bundle = services.bundle();
    const upstream = bundle?.upstreams.get(first.upstream.name);
    if (!bundle || !upstream) throw denied('no bundle is in force');
    decision.bundle = bundle.digest;
    const principal = await services.identify(request, bundle.principals);
    const bar = principal.name === agent ? barred(bundle, upstream, principal) : 'the caller is now another principal';
    if (bar) throw denied(bar);
    released = await step(first.anew({ bundle, upstream, principal, decision }));
  } catch (thrown) {
    const fault = services.faultOf(thrown);
    if (fault.code === 'denied') decision.gate = 'deny';
    services.audit(decision, { outcome: fault.code, why: fault.why ?? causeIn(fault.message, undefined) });
    throw fault;
  }
  if (released !== undefined) services.audit(decision, { outcome: 'ok' });
  return released;
}
