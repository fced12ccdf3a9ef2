import type { McpEndpoint, Member } from '../../../config/mcp-endpoints.ts';
import { KEEP_ALIVE } from '../../../protocols/mcp/events.ts';
import { isObject, valueAt, withValueAt, type Json, type JsonObject } from '../../../shape/json.ts';
import type { Reply } from '../../../wire/http.ts';
import type { RpcRequest } from '../../../wire/json-rpc.ts';
import type { AgentRequest } from '../../../wire/transport.ts';
import { sentTo } from '../address.ts';
import { keepListening } from '../listen.ts';
import { carrying, detached, printEvent, type Inner } from '../messages.ts';
import { checkRoomForStream, SharedStream } from '../shared-stream.ts';
import { within } from '../within.ts';
import { LISTS, type ListKind } from './lists.ts';
import { ownerOfUri } from './names.ts';
import { toPublic } from './rename.ts';

const ACKNOWLEDGED = 'notifications/subscriptions/acknowledged';
const SUBSCRIPTION_ID = 'io.modelcontextprotocol/subscriptionId';
const URIS = ['notifications', 'resourceSubscriptions'];

interface Listener {
  readonly caller: string;
  listChanged(kind: ListKind): void;
}

/** The streams on which agents hear what belongs to no call. Each joins one stream from every server. */
export class Streams {
  readonly #inner: Inner;
  readonly #endpoint: McpEndpoint;
  readonly #listeners = new Set<Listener>();

  constructor(inner: Inner, endpoint: McpEndpoint) {
    this.#inner = inner;
    this.#endpoint = endpoint;
  }

  /** Tells an agent that one of its lists has changed. */
  announce(caller: string, kind: ListKind): void {
    for (const listener of this.#listeners) if (listener.caller === caller) listener.listChanged(kind);
  }

  /** The GET of a session. */
  async open(request: AgentRequest, caller: string): Promise<Reply> {
    const stream = this.#stream(caller, (kind) => listChanged(kind, undefined));
    const replies = this.#endpoint.members.map(
      (member) =>
        new Promise<Reply>((begun) =>
          this.#join(member, request, stream, (message) => stream.send(printEvent(message)), begun),
        ),
    );
    const first = await within(this.#endpoint.listTimeoutMs, Promise.race(replies));
    // Every upstream says the same of a session that has ended, or of a request that is wrong.
    if (first?.status !== 404 && first?.status !== 400) return { ...stream.reply(), body: KEEP_ALIVE, endless: true };
    stream.close();
    return first;
  }

  /** `subscriptions/listen`. Each server hears only of its own URIs, and the agent gets one acknowledgement for all. */
  async subscribe(request: AgentRequest, { id, method, params }: RpcRequest, caller: string): Promise<Reply> {
    const _meta = { [SUBSCRIPTION_ID]: id };
    const lists = LISTS.map(({ of }) => `${of}ListChanged`).filter((key) => valueAt(params, ['notifications', key]));
    const stream = this.#stream(caller, (kind) => lists.includes(`${kind.of}ListChanged`) && listChanged(kind, _meta));
    const uris = new Set<Json>();
    const agreeing = this.#endpoint.members.map(
      (member) =>
        new Promise<void>((agreed) => {
          const own = withValueAt(params, URIS, ownUris(member, valueAt(params, URIS)));
          const hear = async (message: JsonObject): Promise<void> => {
            if (message['method'] !== ACKNOWLEDGED)
              return message['method'] ? stream.send(printEvent(message)) : undefined;
            const taken = valueAt(message['params'], URIS);
            for (const uri of Array.isArray(taken) ? taken : []) uris.add(uri);
            agreed();
          };
          const asked = carrying(request, { jsonrpc: '2.0', id, method, params: own });
          this.#join(member, asked, stream, hear, (reply) => reply.stream ?? agreed());
        }),
    );
    await within(this.#endpoint.listTimeoutMs, Promise.all(agreeing));
    const notifications = {
      ...Object.fromEntries(lists.map((key) => [key, true])),
      resourceSubscriptions: uris.size > 0 ? [...uris] : undefined,
    };
    const body = printEvent({ jsonrpc: '2.0', method: ACKNOWLEDGED, params: { _meta, notifications } });
    return { ...stream.reply(), body, endless: true };
  }

  #stream(caller: string, wording: (kind: ListKind) => JsonObject | false): SharedStream {
    checkRoomForStream([...this.#listeners].filter((one) => one.caller === caller));
    const stream = new SharedStream();
    const listener: Listener = {
      caller,
      listChanged(kind) {
        const message = wording(kind);
        if (message) void stream.send(printEvent(message));
      },
    };
    this.#listeners.add(listener);
    stream.signal.addEventListener('abort', () => this.#listeners.delete(listener));
    return stream;
  }

  #join(
    member: Member,
    request: AgentRequest,
    stream: SharedStream,
    hear: (message: JsonObject) => Promise<void>,
    onReply: (reply: Reply) => void,
  ): void {
    const own = sentTo(member.upstream, detached(request));
    const renamed = async (message: Json): Promise<void> =>
      isObject(message) ? hear(toPublic(member, message)) : undefined;
    // The client then opens another stream, with its present token and session.
    const lost = (wasOpen: boolean): void => void (wasOpen && stream.close());
    keepListening(this.#inner, own, stream.signal, renamed, onReply).then(lost, this.#inner.onError);
  }
}

function listChanged({ of }: ListKind, _meta: JsonObject | undefined): JsonObject {
  return { jsonrpc: '2.0', method: `notifications/${of}/list_changed`, params: _meta && { _meta } };
}

function ownUris(member: Member, uris: Json | undefined): Json | undefined {
  if (!Array.isArray(uris)) return uris;
  return uris.flatMap((uri) => (typeof uri === 'string' ? (ownerOfUri([member], uri)?.own ?? []) : []));
}
