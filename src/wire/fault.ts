import type { Json } from '../shape/json.ts';

const STATUS = {
  bad_request: 400,
  denied: 403,
  /** By the backend, and not by policy. */
  forbidden: 403,
  not_found: 404,
  conflict: 409,
  precondition_failed: 412,
  too_large: 413,
  unsupported_media: 415,
  rate_limited: 429,
  internal: 500,
  bad_upstream: 502,
  unavailable: 503,
  upstream_timeout: 504,
} as const;

const UNUSABLE = 'The backend did not give a usable answer.';

export type FaultCode = keyof typeof STATUS;

/** The answer does not say whether the call took effect. */
export const UNCERTAIN: readonly FaultCode[] = ['bad_upstream', 'upstream_timeout', 'unavailable', 'internal'];

export interface FaultDetail {
  /** For the audit line only. Names rules and fields, never a value. */
  readonly why?: string;
  /** Seconds. */
  readonly retryAfter?: number;
  /** The request did not reach the backend, or the backend certainly did not act on it. */
  readonly turnedAway?: boolean;
}

/**
 * Why a call ends without a result. `message` goes to the agent, so it may depend on the agent's own input and on
 * nothing hidden. It quotes that input in backticks only, as the audit line leaves those parts out.
 *
 * Not an `Error`: a refusal is an ordinary outcome, and capturing a stack would cost more than deciding it.
 */
export class Fault {
  readonly code: FaultCode;
  readonly status: number;
  readonly message: string;
  readonly why: string | undefined;
  readonly retryAfter: number | undefined;
  readonly turnedAway: boolean | undefined;

  constructor(code: FaultCode, message: string, detail: FaultDetail = {}) {
    this.code = code;
    this.status = STATUS[code];
    this.message = message;
    this.why = detail.why;
    this.retryAfter = detail.retryAfter;
    this.turnedAway = detail.turnedAway;
  }
}

/** The backend's refusal. What the backend wrote stays in here, unless `enforce/` lets it out. */
export class BackendFault extends Fault {
  readonly said: Json;
  /** The fields that it objects to, by the backend's ids. */
  readonly fieldIds: readonly string[];

  constructor({ code, message, why }: Fault, said: Json, fieldIds: readonly string[] = []) {
    super(code, message, { why });
    this.said = said;
    this.fieldIds = fieldIds;
  }
}

/** A reply past the size limit. A request for fewer rows may fit. */
export class OversizedReply extends Fault {
  constructor() {
    const cause = 'It was too large: ask for less, such as fewer rows or a part of the file.';
    super('bad_upstream', `${UNUSABLE} ${cause}`, { why: 'the response is larger than limits.body_bytes' });
  }
}

/** `cause` is for the agent. It may depend on the request, the connector and the agent's own grants, and on no data. */
export function denied(why: string, cause?: string): Fault {
  return new Fault('denied', cause ? `This call is not permitted. ${cause}` : 'This call is not permitted.', { why });
}

/** A hidden record and a missing one read the same. */
export function notFound(why: string): Fault {
  return new Fault('not_found', 'The record does not exist or you do not have permission to see it.', { why });
}

/** The failure of a write that was sent, with a warning if it leaves open whether the backend acted. */
export function inDoubt(fault: Fault): Fault {
  if (!UNCERTAIN.includes(fault.code)) return fault;
  const message = `${fault.message} The write may have been made: read before you repeat it.`;
  const warned = new Fault(fault.code, message, { why: fault.why, retryAfter: fault.retryAfter });
  return fault instanceof BackendFault ? new BackendFault(warned, fault.said, fault.fieldIds) : warned;
}

export function badRequest(message: string): Fault {
  return new Fault('bad_request', message);
}

export function badUpstream(why: string, cause?: string, turnedAway?: boolean): Fault {
  return new Fault('bad_upstream', cause ? `${UNUSABLE} ${cause}` : UNUSABLE, { why, turnedAway });
}
