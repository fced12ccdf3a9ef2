const REFUSALS = {
  bad_request: [400, 'The request is not valid.'],
  unauthenticated: [401, 'The token is wrong or has expired.'],
  cross_site: [403, 'The request came from another site.'],
  not_permitted: [403, 'You may see this call, but policy does not let you decide it.'],
  own_call: [403, 'This call was made on your behalf, so someone else must decide it.'],
  no_email: [403, 'Your sign-in has no e-mail address, so this call may have been made on your behalf.'],
  unknown: [404, 'There is nothing here, or you may not see it.'],
  stale_digest: [409, 'The digest is not that of the held call. Review the call again.'],
  already_decided: [409, 'This call is already decided, or needs nothing more from you.'],
  expired: [409, 'This call has expired.'],
  too_large: [413, 'The request is too large.'],
  too_many_attempts: [429, 'Too many failed sign-ins. Try again in a minute.'],
  unavailable: [503, 'The service cannot answer now. Try again.'],
} as const;

export type RefusalCode = keyof typeof REFUSALS;

/** An answer other than success. Its message is meant for the approver. */
export class Refusal extends Error {
  readonly code: RefusalCode;
  readonly status: number;

  constructor(code: RefusalCode, message: string = REFUSALS[code][1], cause?: unknown) {
    super(message, { cause });
    this.code = code;
    this.status = REFUSALS[code][0];
  }
}
