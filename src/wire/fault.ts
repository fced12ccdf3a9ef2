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
    super('bad_upstream', UNUSABLE, { why: 'the response is larger than limits.body_bytes' });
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

export function badRequest(message: string): Fault {
  return new Fault('bad_request', message);
}

export function badUpstream(why: string, cause?: string, turnedAway?: boolean): Fault {
  return new Fault('bad_upstream', cause ? `${UNUSABLE} ${cause}` : UNUSABLE, { why, turnedAway });
}
