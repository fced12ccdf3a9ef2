import type { Fault } from './fault.ts';
import type { Header, Reply, UpstreamRequest, UpstreamResponse } from './http.ts';

/** This many bytes of a response are never refused for overload: a write has happened by then, and its reply is small. */
export const FREE_RESPONSE_BYTES = 64 * 1024;

export interface RequestHead {
  readonly method: string;
  readonly scheme: string;
  readonly authority: string;
  /** Path and query, as sent. */
  readonly path: string;
  /** Without pseudo-headers. */
  readonly headers: readonly Header[];
  /** The URI SAN of a verified client certificate. */
  readonly peer?: string | undefined;
}

export interface AgentRequest extends RequestHead {
  readonly body: Buffer;
  /** Takes room beyond the body's own bytes until the call ends, or gives some back. Throws a `Fault` if none is left. */
  readonly reserve?: ((bytes: number) => void) | undefined;
  /** Calls the listener if the agent hangs up before it has the whole reply, and at once if it already has hung up. */
  readonly onClose?: ((listener: () => void) => void) | undefined;
  /** The transport sends a reply only when it is whole, so the agent cannot hear anything before that. */
  readonly buffered?: boolean | undefined;
}

/**
 * Sends a request to the named upstream in place of the agent's own, with exactly these headers. A transport can do
 * so at most once a call, and not for every request: it returns `undefined` when it cannot, and the exchange sends
 * the request itself. The promise rejects with a `Fault` if no complete answer comes.
 */
export type Forward = (upstream: string, request: UpstreamRequest) => Promise<UpstreamResponse> | undefined;

/** What a transport hands its calls to. */
export interface Mediator {
  /** Takes one call from first byte to last. */
  mediate(request: AgentRequest, forward?: Forward): Promise<Reply>;
  /** Audits and words a refusal that the transport decided on before it had the whole request. */
  refuse(head: RequestHead, fault: Fault): Reply;
}
