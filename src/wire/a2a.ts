import type { Json } from '../shape/json.ts';
import { badUpstream, notFound, type Fault } from './fault.ts';
import { INVALID_PARAMS, RpcFault } from './json-rpc.ts';
import { upstreamFault } from './message.ts';

export const VERSION = '1.0';
/** A patch number makes no difference on the wire. */
export function isOurVersion(version: Json | undefined): boolean {
  return typeof version === 'string' && /^1(\.0(\.\d+)?)?$/.test(version.trim());
}

export const CARD_PATH = '/.well-known/agent-card.json';

export const TASK_NOT_FOUND = -32001;
export const PUSH_UNSUPPORTED = -32003;
export const UNSUPPORTED = -32004;
export const VERSION_UNSUPPORTED = -32009;

/** The peer's errors that cross, each in the proxy's own words. */
const MESSAGES = new Map<unknown, string>([
  [-32002, 'The task cannot be cancelled.'],
  [UNSUPPORTED, 'The agent does not support this.'],
  [-32005, 'The agent does not support this type of content.'],
]);

export function peerFault({ code, status }: { code: Json | undefined; status: number }): Fault {
  const message = MESSAGES.get(code);
  const why = `the peer answered ${typeof code === 'number' ? `error ${code}` : status}`;
  if (message) return new RpcFault({ code: Number(code), message }, 'conflict', why);
  if (code === TASK_NOT_FOUND) return notFound(why);
  return code === INVALID_PARAMS ? upstreamFault(400) : badUpstream(why);
}
