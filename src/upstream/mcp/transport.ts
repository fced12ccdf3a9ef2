// The MCP SDK's transports are not used, as they round large numbers and bypass our HTTP client and its limits.
import type { JsonObject } from '../../shape/json.ts';
import type { Fault } from '../../wire/fault.ts';
import type { Backend, Headers } from '../../wire/http.ts';
import type { Outcome } from '../json-rpc-client.ts';

/** Hears a request or a notification of the server's. */
export type Receive = (message: JsonObject) => void;

export interface TimedBackend extends Backend {
  /** Waits for an answer that does not come through `send`, and counts the time as the upstream's. */
  waitFor?<T>(answer: Promise<T>): Promise<T>;
}

/** How one message travels. Only Streamable HTTP sends the headers. */
export interface Delivery {
  readonly backend: TimedBackend;
  readonly headers: Headers;
}

export interface Awaited extends Delivery {
  /** Ends the wait. Its reason is a `Fault`. */
  readonly signal: AbortSignal;
  /** Hears what the server sends on this request's own stream. */
  readonly receive: Receive;
}

/** Carries JSON-RPC messages to one server and back. Each method rejects with a `Fault`. */
export interface Transport {
  /** Whether all messages share one connection, which is then the session. */
  readonly duplex: boolean;
  /** Resolves, with the cause, when it can carry no more. */
  readonly ended: Promise<Fault>;
  ask(request: JsonObject, delivery: Awaited): Promise<Outcome>;
  tell(message: JsonObject, delivery: Delivery): Promise<void>;
  /** Reads the stream of messages that belong to no request, where it must be asked for, and gives its last status. */
  listen?(delivery: Awaited, onOpen: () => void): Promise<number>;
  /** Never rejects. */
  close(delivery: Delivery): Promise<void>;
}
