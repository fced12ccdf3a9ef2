// The contract between the layers for what MCP has besides calls of tools.
import type { Json, JsonObject } from '../shape/json.ts';
import type { RpcId } from '../wire/json-rpc.ts';
import type { Call } from './call.ts';

export const QUESTION_KINDS = ['sampling', 'elicitation'] as const;
export type QuestionKind = (typeof QUESTION_KINDS)[number];

export const LISTS = ['tools', 'resources', 'prompts'] as const;
export type ListName = (typeof LISTS)[number];

/** The agent's client, as one request shows it. */
export interface Client {
  /** Not yet verified. With none, the request is in the agent's default session. */
  readonly session: string | undefined;
  readonly revision: string;
  /** The questions that it can answer. */
  readonly answers: readonly QuestionKind[];
  /** It accepts an event stream. */
  readonly streams: boolean;
  readonly progressToken?: RpcId | undefined;
  /** The least level of the logs that it wants with this request. */
  readonly logLevel?: string | undefined;
}

/** What a stream that answers no call is to tell of. With no `uris`, it tells of what the session has subscribed to. */
export interface Interests {
  readonly lists: readonly ListName[];
  readonly uris?: readonly string[] | undefined;
}

export type Ask =
  | { readonly kind: 'call'; readonly call: Call }
  /** The same call again, with the answers to the question that `state` names. */
  | { readonly kind: 'resume'; readonly call: Call; readonly state: string; readonly answers: JsonObject }
  /** The response to a question. It has no result if it is an error. */
  | { readonly kind: 'answer'; readonly question: string; readonly result: JsonObject | undefined }
  /** `traits` is what a session's id must carry. */
  | { readonly kind: 'initialize'; readonly traits: string }
  | { readonly kind: 'listen'; readonly interests: Interests }
  | { readonly kind: 'cancel'; readonly id: Json | undefined }
  | { readonly kind: 'set_level'; readonly level: string }
  | { readonly kind: 'discover' | 'list_tools' | 'ping' | 'end' | 'ignore' };

/** One request of an MCP client. */
export interface McpRequest {
  readonly name: string;
  readonly id: RpcId | undefined;
  readonly client: Client;
  readonly ask: Ask;
}

/** A notification or a request of the server's, as it came. */
export interface ServerMessage {
  readonly method: string;
  readonly params: JsonObject;
}

/** Hears what the server says besides a result. */
export interface Listener {
  onNotification(message: ServerMessage): void;
  /** Gives the answer, or rejects with an `RpcFault`. */
  onRequest(message: ServerMessage, signal: AbortSignal): Promise<JsonObject>;
}

/** Follows the agent's own call, and none of its look-ups. */
export interface CallListener extends Listener {
  readonly signal: AbortSignal;
  /** Hears the blocks of a tool's result. */
  onContent(blocks: readonly Json[]): void;
}

/** Which session with the server a call goes to, and who hears of it. */
export interface Relay {
  readonly key: string | undefined;
  /** Use the agent's default session if that one is not open. */
  readonly ifOpen: boolean;
  readonly questions: readonly QuestionKind[];
  readonly listener?: CallListener | undefined;
}

/** The requests to a server that fetch no record. Each may throw a `Fault`. */
export interface McpServer {
  /** Gives the function that stops it. */
  listen(listener: Listener): () => void;
  subscribe(uri: string): Promise<void>;
  unsubscribe(uri: string): Promise<void>;
  setLogLevel(level: string): Promise<void>;
  complete(params: JsonObject): Promise<{ readonly values: readonly string[]; readonly more: boolean }>;
  close(): Promise<void>;
}
