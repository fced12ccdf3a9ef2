import type { Client, ServerMessage } from '../../call/mcp.ts';
import { LOG_LEVELS } from '../../protocols/mcp/client.ts';
import { eventOf, KEEP_ALIVE } from '../../protocols/mcp/events.ts';
import type { JsonObject } from '../../shape/json.ts';
import type { Exchange } from '../exchange.ts';
import { followUp } from '../follow-up.ts';
import { Backlog } from './backlog.ts';
import type { Conversation } from './conversation.ts';
import { usable } from './grants.ts';
import { LOG, PROGRESS, shapeLog, shapeProgress } from './notifications.ts';

const MAX_BEAT_MS = 10_000;
/** The most logs that wait for a record to be judged. */
const MAX_EARLY = 1000;

/** How often a quiet stream shows that it is alive. */
export function beatOf({ upstream }: Exchange): number {
  return Math.min(MAX_BEAT_MS, upstream.config.timeoutMs / 2);
}

/** Tells the agent of a call's logs and progress, and keeps a long call's reply open. */
export class Reporter {
  client: Client;
  readonly #exchange: Exchange;
  readonly #conversation: Conversation;
  readonly #backlog = new Backlog();
  readonly #timer: NodeJS.Timeout | undefined;
  /** Logs that came before the call's record was judged. They are dropped with it if it is hidden. */
  readonly #early: ServerMessage[] = [];
  #progress = -Infinity;
  #relaysProgress = false;
  #beats = 0;

  constructor(exchange: Exchange, client: Client, conversation: Conversation) {
    this.#exchange = exchange;
    this.client = client;
    this.#conversation = conversation;
    if (client.streams) this.#timer = setInterval(() => this.#beat(), beatOf(exchange)).unref();
  }

  hear(message: ServerMessage): void {
    const { streams, logLevel, progressToken } = this.client;
    const { method, params } = message;
    const exchange = this.#exchange;
    if (!streams) return;
    if (method === PROGRESS && progressToken !== undefined && this.#mayRelayProgress()) this.#relay(message);
    if (method !== LOG || logLevel === undefined || !usable(exchange, 'Log', 'get')) return;
    if (LOG_LEVELS.indexOf(String(params['level'])) < LOG_LEVELS.indexOf(logLevel)) return;
    if (exchange.decision.plan || this.#conversation.askerAt(exchange).patterns) this.#relay(message);
    else if (this.#early.length < MAX_EARLY) this.#early.push(message);
    else this.#backlog.dropped++;
  }

  idle(): Promise<void> {
    return this.#backlog.idle();
  }

  /** Sends what is left, once the call has ended. `passed` says that the agent may see its result. */
  async flush(passed: boolean): Promise<void> {
    for (const message of passed ? this.#early.splice(0) : []) this.#relay(message);
    await this.idle();
    if (this.#backlog.dropped === 0 || !passed || !this.#conversation.askerAt(this.#exchange).patterns) return;
    const data = 'The server sent more messages than this stream takes, and some were dropped.';
    if (this.client.logLevel !== undefined && usable(this.#exchange, 'Log', 'get'))
      await this.#send(LOG, { level: 'warning', logger: 'obpe', data });
  }

  stop(): void {
    clearInterval(this.#timer);
  }

  #mayRelayProgress(): boolean {
    return !!usable(this.#exchange, 'Progress', 'get') && !!this.#conversation.askerAt(this.#exchange).patterns;
  }

  #relay(message: ServerMessage): void {
    const { method } = message;
    this.#backlog.offer(async () => {
      const { outbox } = this.#conversation;
      if (!outbox.isOpen) return;
      const params = await followUp(this.#exchange, method, (now) =>
        (method === LOG ? shapeLog : shapeProgress)(now, message, this.#conversation.askerAt(now)),
      );
      if (!params) return;
      this.#relaysProgress ||= method === PROGRESS;
      await (method === LOG ? this.#sendIfRoom(LOG, params) : this.#report(params));
    });
  }

  /** Where the server's own progress is not relayed, the count of beats stands in for it. That tells only of the time. */
  #beat(): void {
    const { outbox } = this.#conversation;
    this.#beats++;
    if (outbox.isBehind) return;
    if (this.client.progressToken !== undefined && !this.#mayRelayProgress() && !this.#relaysProgress)
      void this.#report({ progress: this.#beats });
    else if (outbox.sent > 0 || this.#beats * beatOf(this.#exchange) > this.#exchange.upstream.config.timeoutMs)
      void outbox.send(KEEP_ALIVE);
  }

  async #report(params: JsonObject): Promise<void> {
    const progress = Number(params['progress']);
    if (progress <= this.#progress) return;
    this.#progress = progress;
    await this.#sendIfRoom(PROGRESS, { progressToken: this.client.progressToken, ...params });
  }

  /** Half of a stream's bytes are for these, so that the result still finds room. */
  async #sendIfRoom(method: string, params: JsonObject): Promise<void> {
    const { outbox } = this.#conversation;
    const event = eventOf({ method, params });
    if (outbox.sent + event.length > this.#exchange.services.limits.bodyBytes / 2) this.#backlog.dropped++;
    else await outbox.send(event);
  }

  #send(method: string, params: JsonObject): Promise<void> {
    return this.#conversation.outbox.send(eventOf({ method, params }));
  }
}
