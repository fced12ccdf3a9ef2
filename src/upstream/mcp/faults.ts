import { BackendFault, badUpstream, Fault } from '../../wire/fault.ts';
import type { JsonObject } from '../../shape/json.ts';
import type { Outcome } from '../json-rpc-client.ts';

/** A server says with either status that it has lost the session, and with 400 also that it dislikes the request. */
const CAUSES: ReadonlyMap<number, string> = new Map([
  [400, 'The MCP server answered HTTP 400: it refused the request, or has lost the session.'],
  [404, 'The MCP server answered HTTP 404: it has lost the session, or its address has changed.'],
]);

/** A JSON-RPC error. `said` is the server's error object. */
export class ServerError extends BackendFault {
  readonly rpcCode: number;

  constructor(rpcCode: number, { status, error = null }: Outcome) {
    super(badUpstream(`the server answered error ${rpcCode}`, CAUSES.get(status)), error);
    this.rpcCode = rpcCode;
  }
}

/** The result, or a `Fault` thrown. */
export function resultIn(outcome: Outcome): JsonObject {
  const { status, result, code } = outcome;
  if (typeof code === 'number') throw new ServerError(code, outcome);
  if (!result) throw badUpstream(`the server answered ${status}`, CAUSES.get(status));
  if ((result['resultType'] ?? 'complete') !== 'complete') throw badUpstream('the result is a task or asks for input');
  return result;
}

/** A failure of the server itself, such as `exited with code 1`, in the same words for the agent and the audit line. */
export function serverFailure(what: string): Fault {
  return badUpstream(`the server ${what}`, `The MCP server ${what}.`);
}

export function timedOut(why?: string): Fault {
  return new Fault('upstream_timeout', 'The backend did not answer in time.', { why });
}

/** Like a timeout, it leaves in doubt whether a write was made. */
export function cancelled(): Fault {
  return new Fault('upstream_timeout', 'The call was cancelled.', { why: 'the call was cancelled' });
}

export function asFault(thrown: unknown): Fault {
  return thrown instanceof Fault ? thrown : badUpstream('the connection to the server failed');
}
