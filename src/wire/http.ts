import type { Target } from './target.ts';

/** A header as it arrived: lower-case name, and one entry for each occurrence. */
export type Header = readonly [name: string, value: string];

/** Headers written here. Names are lower case. */
export type Headers = Readonly<Record<string, string>>;

/** An agent's request with the upstream's prefix taken off, its target parsed and its body uncompressed. */
export interface WireRequest extends Target {
  readonly method: string;
  readonly headers: readonly Header[];
  readonly body: Buffer;
}

/** The way to the upstream. It adds the credential, and turns a rate limit or a missing answer into a `Fault`. */
export interface Backend {
  /** It answers from made-up data, so there is no handshake to make, and each JSON-RPC request has the id 1. */
  readonly offline?: boolean | undefined;
  send(request: UpstreamRequest): Promise<UpstreamResponse>;
  /** The same way, for requests that outlast the call. It keeps nothing of the call. */
  detached?(): Backend;
}

export interface UpstreamRequest {
  readonly method: string;
  /** Path and query. The engine writes it relative to the upstream's URL; a transport gets it whole. */
  readonly path: string;
  /** `path` is whole already, and nothing of the upstream's URL but its origin is added. */
  readonly fromRoot?: boolean | undefined;
  readonly headers: Headers;
  readonly body?: Buffer | undefined;
  /** The body holds a file, and is not for people to read. */
  readonly isFile?: boolean | undefined;
  /**
   * Hears each piece of an event stream as it arrives, and says when enough has come: a server need not end its stream.
   * It hears an empty piece first, and no piece is kept. It must not throw. Such a request never takes the place of the
   * agent's own.
   */
  readonly until?: ((chunk: Buffer) => boolean) | undefined;
  /** Ends the request, in place of the upstream's `timeout`. A `Fault` that is its reason is thrown. It needs `until`. */
  readonly signal?: AbortSignal | undefined;
}

export interface UpstreamResponse {
  readonly status: number;
  readonly headers: readonly Header[];
  readonly body: Buffer;
}

/** All that the agent receives. The transport adds the framing headers and nothing else. */
export interface Reply {
  readonly status: number;
  readonly headers: Headers;
  readonly body: Buffer;
  /** Whole messages that follow `body`, each sent as it comes. If it throws, the reply is cut off and never ends well. */
  readonly stream?: AsyncIterable<Buffer> | undefined;
  /** The stream answers nothing, and lasts until one side ends it. */
  readonly endless?: boolean | undefined;
  /** How many bytes of the stream the agent is known to have read. */
  readonly confirmedBytes?: (() => number) | undefined;
}

export const NO_BODY: Buffer = Buffer.alloc(0);

/** The first value of a header. */
export function header(headers: readonly Header[], name: string): string | undefined {
  return headers.find((entry) => entry[0] === name)?.[1];
}
