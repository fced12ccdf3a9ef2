// A composite request, such as a batch, has no power of its own: each request that it makes is a call of the same agent.
import type { Composite, InnerCalls, MergedPageEnd } from '../call/protocol.ts';
import type { Reply } from '../wire/http.ts';
import { printTarget } from '../wire/target.ts';
import type { AgentRequest } from '../wire/transport.ts';
import { digest } from './digest.ts';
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
    ...pageEndsOf(exchange),
    prefix,
    maxBytes: services.limits.bodyBytes,
    showsAlways({ action = '', resource }, { name }) {
      const strictest = staticPermissions(exchange.slice(action, resource))?.strictest;
      const visibility = strictest && exchange.view(resource, strictest).get(name);
      return visibility !== undefined && !visibility.mask;
    },
    mayCall: ({ action = '', resource }) => staticPermissions(exchange.slice(action, resource)) !== undefined,
    send({ method, segments, query, headers, body }) {
      const pairs = [...query].flatMap(([name, values]) => values.map((value) => [name, value] as const));
      const path = prefix + printTarget(segments, pairs);
      return mediate({ ...request, method, path, headers: [...trace, ...headers], body });
    },
  });
}

function pageEndsOf({ services, bundle, principal, upstream }: Exchange): Pick<InnerCalls, 'pageEnd' | 'notePageEnd'> {
  const { bookmarks, limits } = services;
  const own = (key: string): string => digest([bundle.digest, principal.name, upstream.name, key]);
  return {
    async pageEnd(key) {
      const end = await bookmarks.get<Omit<MergedPageEnd, 'counted'>>(own(key), true);
      if (!end) return undefined;
      const { bookmark, counts, since = 0 } = end;
      const isFresh = bookmarks.isFresh(upstream.name, end);
      return { ...bookmark, counted: isFresh ? { total: counts?.total, since } : undefined };
    },
    notePageEnd(key, { counted, ...bookmark }) {
      const isDeep = bookmark.taken.reduce((sum, rows) => sum + rows, 0) > limits.scanRows / 2;
      bookmarks.put(own(key), { bookmark, counts: { total: counted?.total }, since: counted?.since }, isDeep);
    },
  };
}
