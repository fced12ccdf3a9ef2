// A composite request, such as a batch, has no power of its own: each request that it makes is a call of the same agent.
import type { Composite } from '../call/protocol.ts';
import type { Reply } from '../wire/http.ts';
import { printTarget } from '../wire/target.ts';
import type { AgentRequest } from '../wire/transport.ts';
import type { Exchange } from './exchange.ts';
import { staticPermissions } from './permissions.ts';

/** Takes a request through the whole pipeline, under the principal and the bundle of the call that it is a part of. */
export type MediateInner = (request: AgentRequest) => Promise<Reply>;

export function mediateComposite(exchange: Exchange, composite: Composite, mediate: MediateInner): Promise<Reply> {
  const { request, services, decision, base } = exchange;
  const prefix = base.slice(`${request.scheme}://${request.authority}`.length);
  const trace = request.headers.filter(([name]) => name === 'traceparent');
  // Once a write is made, an audit log that fails must not turn the reply into a refusal.
  if (request.method !== 'GET') services.auditWrite(decision);
  return composite.run({
    prefix,
    maxBytes: services.limits.bodyBytes,
    mayCall: ({ action = '', resource }) => staticPermissions(exchange.slice(action, resource)) !== undefined,
    send({ method, segments, query, headers, body }) {
      const pairs = [...query].flatMap(([name, values]) => values.map((value) => [name, value] as const));
      const path = prefix + printTarget(segments, pairs);
      return mediate({ ...request, method, path, headers: [...trace, ...headers], body });
    },
  });
}
