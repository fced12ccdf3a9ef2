import {
  LISTS,
  type Client,
  type Interests,
  type ListName,
  type McpRequest,
  type ServerMessage,
} from '../../call/mcp.ts';
import { readUri } from '../../codecs/mcp/uri.ts';
import { eventOf, KEEP_ALIVE } from '../../protocols/mcp/events.ts';
import { featureCall } from '../../protocols/mcp/feature-calls.ts';
import { NOT_ALLOWED } from '../../protocols/mcp/request.ts';
import { member, type JsonObject } from '../../shape/json.ts';
import type { Reply } from '../../wire/http.ts';
import { resultReply, type RpcId } from '../../wire/json-rpc.ts';
import type { Exchange } from '../exchange.ts';
import { followUp } from '../follow-up.ts';
import { masksOfServer } from './asides.ts';
import { askOnStream, UNANSWERED } from './asking.ts';
import { Backlog } from './backlog.ts';
import { capabilitiesFor, usable } from './grants.ts';
import { listChanged, ListWatch } from './list-watch.ts';
import { mediateSubscribe, serverOf } from './named.ts';
import { LOG, shapeLog, shapeUpdate, UPDATE } from './notifications.ts';
import { Outbox } from './outbox.ts';
import { shapeQuestion, type Asker } from './questions.ts';
import { beatOf } from './reporter.ts';

const SUBSCRIPTION_ID = 'io.modelcontextprotocol/subscriptionId';

/** Opens a stream of what the server says outside any call: a session's GET, or `subscriptions/listen`. */
export async function listen(exchange: Exchange, request: McpRequest, wanted: Interests): Promise<Reply> {
  const capabilities = capabilitiesFor(exchange);
  const lists = wanted.lists.filter((list) => member(capabilities[list], 'listChanged'));
  const hears =
    member(capabilities['resources'], 'subscribe') ?? capabilities['logging'] ?? exchange.relay?.questions[0];
  if (exchange.request.buffered || (!wanted.uris && lists.length === 0 && !hears)) throw NOT_ALLOWED;
  const { activities } = exchange.services;
  // A session has one such stream, and a client that opens another has lost the first.
  if (!wanted.uris) for (const earlier of activities.of(exchange).streamsIn(request.client)) earlier.stop();
  activities.checkRoomToListen(exchange);
  return new Listening(exchange, request).start({ ...wanted, lists });
}

export class Listening {
  readonly client: Client;
  /** The id of a `subscriptions/listen`. A GET has none. */
  readonly id: RpcId | undefined;
  readonly #exchange: Exchange;
  readonly #outbox: Outbox;
  readonly #backlog = new Backlog();
  readonly #stopped = new AbortController();
  readonly #lists: ListWatch;
  /** The lists that wait for their turn to be compared. */
  readonly #due = new Set<ListName>();
  /** What it has subscribed to: each URI as it was sent, with its normal form. */
  readonly #uris = new Map<string, string>();
  #bundle: string;
  #wasBehind = false;

  constructor(exchange: Exchange, { id, client }: McpRequest) {
    this.#exchange = exchange;
    this.client = client;
    this.id = id;
    this.#lists = new ListWatch(exchange);
    this.#bundle = exchange.bundle.digest;
    this.#outbox = new Outbox(exchange.decision.requestId, () => this.stop());
  }

  async start({ lists, uris }: Interests): Promise<Reply> {
    const exchange = this.#exchange;
    const stopHearing = serverOf(exchange).listen({
      onNotification: (message) => this.#hear(message),
      onRequest: (message, signal) => this.#ask(message, signal),
    });
    const timer = setInterval(() => this.#beat(), beatOf(exchange)).unref();
    exchange.services.activities.of(exchange).streams.add(this);
    this.#stopped.signal.addEventListener('abort', () => (clearInterval(timer), stopHearing()));
    await this.#backlog.run(async () => {
      for (const list of lists) await this.#lists.add(list);
      if (!uris) return void this.#outbox.send(KEEP_ALIVE);
      const subscribed: string[] = [];
      for (const uri of uris) if (await this.#subscribe(uri)) subscribed.push(uri);
      const notifications = {
        ...Object.fromEntries(lists.map((list) => [`${list}ListChanged`, true])),
        resourceSubscriptions: subscribed.length > 0 ? subscribed : undefined,
      };
      void this.#tell('notifications/subscriptions/acknowledged', { notifications });
    });
    return { ...(await this.#outbox.reply), endless: true };
  }

  stop(): void {
    const exchange = this.#exchange;
    const activity = exchange.services.activities.of(exchange);
    if (!activity.streams.delete(this)) return;
    this.#stopped.abort();
    const result = { resultType: 'complete', _meta: { [SUBSCRIPTION_ID]: this.id } };
    this.#outbox.end(this.id === undefined ? undefined : resultReply(this.id, result));
    const others = activity.streamsIn(this.client);
    const unwanted = [...this.#uris.keys()].filter((uri) => !others.some((other) => other.#uris.has(uri)));
    void Promise.allSettled(unwanted.map((uri) => serverOf(exchange).unsubscribe(uri)));
  }

  async #subscribe(uri: string): Promise<boolean> {
    const subscribing = followUp(this.#exchange, 'resources/subscribe', async (now) => {
      const call = featureCall(now.upstream.connector, 'resources/subscribe', { uri });
      if (call) await mediateSubscribe(now, call);
      return call;
    });
    const call = await subscribing.catch(() => undefined);
    if (call) this.#uris.set(String(call.arguments['uri']), String(call.fixed.get('uri')));
    return call !== undefined;
  }

  #hear(message: ServerMessage): void {
    const { method, params } = message;
    const list = LISTS.find((one) => method === listChanged(one));
    const relay = (shape: (now: Exchange) => Promise<JsonObject | undefined>): void =>
      this.#backlog.offer(async () => {
        const shaped = this.#outbox.isOpen && (await followUp(this.#exchange, method, shape));
        if (shaped) await this.#tell(method, shaped);
      });
    if (list) this.#compare(list);
    else if (method === UPDATE) relay(async (now) => (this.#follows(params) ? shapeUpdate(now, message) : undefined));
    else if (method === LOG && this.id === undefined)
      relay(async (now) => usable(now, 'Log', 'get') && shapeLog(now, message, askerAt(now)));
  }

  /** A session's stream follows all that the session has subscribed to. An update can be of a part of a resource. */
  #follows({ uri }: JsonObject): boolean {
    const normal = typeof uri === 'string' ? readUri(uri)?.normal : undefined;
    const covers = (own: string): boolean => normal === own || !!normal?.startsWith(own.replace(/\/?$/, '/'));
    return this.id === undefined || [...this.#uris.values()].some(covers);
  }

  #compare(list: ListName): void {
    if (this.#due.has(list)) return;
    this.#due.add(list);
    this.#backlog.offer(async () => {
      this.#due.delete(list);
      if (this.#outbox.isOpen && (await this.#lists.hasChanged(list))) await this.#tell(listChanged(list), {});
    });
  }

  async #ask(message: ServerMessage, withdrawn: AbortSignal): Promise<JsonObject> {
    const exchange = this.#exchange;
    if (this.id !== undefined || !exchange.relay?.questions.some((kind) => message.method.startsWith(kind)))
      throw UNANSWERED;
    const shaping = this.#backlog.run(() =>
      followUp(exchange, message.method, (now) => shapeQuestion(now, message, askerAt(now))),
    );
    const question = await shaping.catch(() => Promise.reject(UNANSWERED));
    const signal = AbortSignal.any([withdrawn, this.#stopped.signal]);
    return askOnStream(exchange, question, this.client, this.#outbox, signal);
  }

  /** Ends a stream that is not read, or whose agent or session is gone. After a reload the lists may differ. */
  #beat(): void {
    if (this.#wasBehind && this.#outbox.isBehind) return this.stop();
    this.#wasBehind = this.#outbox.isBehind;
    void this.#outbox.send(KEEP_ALIVE);
    const checking = followUp(this.#exchange, 'session/listen', async ({ bundle, services, principal }) => {
      const { session } = this.client;
      if (session !== undefined && (await services.sessionIds.stateOf(principal.name, session)) !== 'open') this.stop();
      if (bundle.digest !== this.#bundle) for (const list of LISTS) this.#compare(list);
      this.#bundle = bundle.digest;
    });
    checking.catch(() => this.stop());
  }

  /** A stream that has had its share of bytes, or has lost a message, ends. The client then opens another. */
  async #tell(method: string, params: JsonObject): Promise<void> {
    const _meta = this.id === undefined ? undefined : { [SUBSCRIPTION_ID]: this.id };
    await this.#outbox.send(eventOf({ method, params: { ...params, _meta } }));
    if (this.#backlog.dropped > 0 || this.#outbox.sent > this.#exchange.services.limits.bodyBytes / 2) this.stop();
  }
}

function askerAt(now: Exchange): Asker {
  return { source: '', patterns: masksOfServer(now), operations: now.upstream.dialect.api.operations };
}
