import type { SourceContext } from '../call/source.ts';
import { readText } from '../codecs/a2a/contents.ts';
import { member, type JsonObject } from '../shape/json.ts';
import { CARD_PATH, isOurVersion, VERSION } from '../wire/a2a.ts';
import { badUpstream } from '../wire/fault.ts';
import type { Backend } from '../wire/http.ts';
import { parseUpstreamJson } from '../wire/json.ts';
import { objectOf } from '../wire/message.ts';
import type { Endpoint } from './json-rpc-client.ts';

const HEADERS = { 'a2a-version': VERSION };
const FRESH_MS = 60_000;

/** The interface of a peer that the proxy calls. */
export interface Peer extends Endpoint {
  readonly tenant: string | undefined;
}

const peers = new WeakMap<WeakKey, { peer: Peer; expires: number }>();

export async function fetchCard(backend: Backend): Promise<JsonObject> {
  const response = await backend.send({ method: 'GET', path: CARD_PATH, headers: HEADERS });
  if (response.status !== 200) throw badUpstream(`the peer answered ${response.status} for its card`);
  return objectOf(parseUpstreamJson(response.body));
}

/** Only the path of the card's URL counts, so a card cannot lead the proxy, or its credential, anywhere else. */
export async function peerOf({ connection, origin }: SourceContext, backend: Backend): Promise<Peer> {
  if (backend.offline) return { path: '', headers: HEADERS, tenant: undefined };
  const known = peers.get(connection);
  if (known && known.expires > performance.now()) return known.peer;
  const interfaces = [(await fetchCard(backend))['supportedInterfaces']]
    .flat()
    .filter((one) => readText(member(one, 'protocolBinding'))?.toUpperCase() === 'JSONRPC');
  // A peer of a later minor version, or of none that it names, can still refuse ours when it is called.
  const offered =
    interfaces.find((one) => isOurVersion(member(one, 'protocolVersion'))) ??
    interfaces.find((one) => /^(1\.|$)/.test(readText(member(one, 'protocolVersion')) ?? ''));
  const url = readText(member(offered, 'url'));
  if (url === undefined || !URL.canParse(url))
    throw badUpstream('the card offers no JSON-RPC interface of version 1.0');
  const [{ pathname }, base] = [new URL(url), new URL(origin).pathname.replace(/\/$/, '')];
  if (!`${pathname}/`.startsWith(`${base}/`)) throw badUpstream("the card's interface is not under the upstream's URL");
  // Some peers take only the very text that their card has.
  const version = member(offered, 'protocolVersion');
  const headers = isOurVersion(version) ? { 'a2a-version': String(version).trim() } : HEADERS;
  const peer = { path: pathname.slice(base.length), headers, tenant: readText(member(offered, 'tenant')) };
  peers.set(connection, { peer, expires: performance.now() + FRESH_MS });
  return peer;
}
