import type { UpstreamConfig } from '../config/config.ts';
import { badRequest, Fault } from '../wire/fault.ts';
import { header, type WireRequest } from '../wire/http.ts';
import { parsedOverhead } from '../wire/json.ts';
import { parseTarget } from '../wire/target.ts';
import { decodeBody } from '../wire/encoding.ts';
import type { AgentRequest, RequestHead } from '../wire/transport.ts';

const OVERRIDES = new Set(['x-http-method-override', 'x-http-method', 'x-method-override']);
const TRACEPARENT = /^00-(?!0{32})[\da-f]{32}-(?!0{16})[\da-f]{16}-[\da-f]{2}$/;

export interface Routing {
  readonly upstream: UpstreamConfig;
  /** The part of the path that named the upstream. */
  readonly prefix: string;
  /** The upstream lists the request's host. */
  readonly byHost?: boolean;
}

/** Whether a path begins with a prefix that ends at a segment boundary. */
export function isUnder(prefix: string, path: string): boolean {
  return path.startsWith(prefix) && '/?'.includes(path[prefix.length] ?? '/');
}

/** The upstream that a request is for, as `UpstreamConfig` describes and as Envoy routes it. */
export function route(upstreams: readonly UpstreamConfig[], head: RequestHead): Routing | undefined {
  const { authority, path } = head;
  const under = ({ prefix }: UpstreamConfig): boolean => prefix !== undefined && isUnder(prefix, path);
  const named = upstreams.find(
    ({ hosts }) => hosts.length > 0 && hosts.includes(authority.replace(/:\d*$/, '').toLowerCase()),
  );
  if (named && under(named)) return { upstream: named, prefix: named.prefix ?? '', byHost: true };
  const own = atOwnUrl(upstreams, head);
  if (own) return own;
  if (named) return { upstream: named, prefix: '', byHost: true };
  let best: Routing | undefined;
  for (const upstream of upstreams) {
    const { prefix = '' } = upstream;
    if (under(upstream) && prefix.length >= (best?.prefix.length ?? 0)) best = { upstream, prefix };
  }
  return best;
}

/** The upstream whose own URL a request is under, as when its connection was intercepted. The longest path wins. */
function atOwnUrl(upstreams: readonly UpstreamConfig[], { scheme, authority, path }: RequestHead): Routing | undefined {
  let best: Routing | undefined;
  const host = authority.toLowerCase().replace(scheme === 'https' ? /:443$/ : /:80$/, '');
  for (const upstream of upstreams) {
    const { url } = upstream;
    if (url.host !== host || url.protocol !== `${scheme}:`) continue;
    const prefix = url.pathname.replace(/\/+$/, '');
    if (isUnder(prefix, path) && prefix.length > (best?.prefix.length ?? -1)) best = { upstream, prefix, byHost: true };
  }
  return best;
}

/** Refuses what policy and the backend could read differently, and hands on the rest in one plain form. */
export function wireRequest(request: AgentRequest, prefix: string, bodyLimit: number): WireRequest {
  const { method, headers } = request;
  for (const [name] of headers) {
    if (OVERRIDES.has(name)) throw badRequest(`the header \`${name}\` is not supported`);
    if (name === 'upgrade') throw badRequest('a protocol upgrade is not supported');
  }
  // Room for the largest result comes first, so that overload is refused before the work of decoding.
  const advance = header(headers, 'content-encoding') === undefined ? 0 : bodyLimit - request.body.length;
  request.reserve?.(advance);
  const body = decodeBody(request.body, headers, bodyLimit);
  if (body === 'unknown') throw new Fault('unsupported_media', 'the content encoding is not gzip, deflate or br');
  if (body === 'damaged') throw badRequest('the body does not match its content encoding');
  if (body === 'too_large') throw new Fault('too_large', `the body is larger than ${bodyLimit} bytes when decoded`);
  request.reserve?.(body.length - request.body.length + parsedOverhead(body) - advance);
  const rest = request.path.slice(prefix.length);
  const { segments, query } = parseTarget(rest.startsWith('/') ? rest : `/${rest}`);
  return { method, segments, query, headers, body };
}

/** The caller's W3C trace context, if it is well formed. */
export function traceparentOf({ headers }: RequestHead): string | undefined {
  const value = header(headers, 'traceparent');
  return value !== undefined && TRACEPARENT.test(value) ? value : undefined;
}
