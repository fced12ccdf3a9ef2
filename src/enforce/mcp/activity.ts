import type { Client } from '../../call/mcp.ts';
import type { JsonObject } from '../../shape/json.ts';
import { Fault } from '../../wire/fault.ts';
import type { Exchange } from '../exchange.ts';
import type { Conversation } from './conversation.ts';
import type { Listening } from './listening.ts';

/** For one agent at one upstream. */
const MAX_LISTENING = 64;
const MAX_QUESTIONS = 64;

/** A question that waits for the agent. */
export interface OpenQuestion {
  readonly session: string | undefined;
  readonly conversation: Conversation | undefined;
  /** Checks the answer and hands it to the server. With no result, the agent has refused. Throws a `Fault`. */
  answer(answering: Exchange, result: JsonObject | undefined): Promise<void>;
}

/** What is under way in this process for one agent at one upstream. */
export class Activity {
  readonly calls = new Set<Conversation>();
  readonly streams = new Set<Listening>();
  readonly questions = new Map<string, OpenQuestion>();

  get hasRoomForQuestion(): boolean {
    return this.questions.size < MAX_QUESTIONS;
  }

  callsIn({ session }: Client): Conversation[] {
    return [...this.calls].filter(({ client }) => client.session === session);
  }

  streamsIn({ session }: Client): Listening[] {
    return [...this.streams].filter(({ client }) => client.session === session);
  }
}

/** Every agent's. The bundle bounds their number. */
export class Activities {
  readonly #all = new Map<string, Activity>();

  of({ principal, upstream }: Exchange): Activity {
    const key = `${upstream.name} ${principal.name}`;
    const activity = this.#all.get(key) ?? new Activity();
    this.#all.set(key, activity);
    return activity;
  }

  /** A stream counts as a call in flight for as long as it is open, so all of them together get half of that limit. */
  checkRoomToListen(exchange: Exchange): void {
    const open = [...this.#all.values()].reduce((sum, { streams }) => sum + streams.size, 0);
    if (this.of(exchange).streams.size >= MAX_LISTENING || open >= exchange.services.limits.callsInFlight / 2)
      throw tooMany('streams');
  }

  /** A call goes on after its agent has hung up, and the transport no longer counts it then. */
  checkRoomToCall(exchange: Exchange): void {
    if (this.of(exchange).calls.size >= exchange.services.limits.callsInFlight) throw tooMany('calls');
  }
}

function tooMany(what: string): Fault {
  return new Fault('rate_limited', `Too many ${what} are open. Close one first.`, {
    why: `too many ${what}`,
    retryAfter: 5,
  });
}
