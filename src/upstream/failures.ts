// The answers that mean the same at every backend, whatever was asked. None of them says anything of a record.
import { badUpstream, Fault } from '../wire/fault.ts';
import { header, type Header, type UpstreamResponse } from '../wire/http.ts';

/** Some backends serve a caller whose credential has expired as an anonymous one, with status 200 or 404, and say so here. */
const SIGNED_OUT: ReadonlyMap<string, RegExp> = new Map([
  ['x-seraph-loginreason', /AUTHENTICAT(ED_FAILED|ION_DENIED)/],
  ['x-ausername', /^anonymous$/],
  ['x-is-logged-in', /^false$/],
]);

/** The failure that an answer tells of, if any. `signedIn` says that the request had a credential. */
export function failureIn({ status, headers, body }: UpstreamResponse, signedIn: boolean): Fault | undefined {
  const why = `the backend answered ${status}`;
  if (status === 429 || (status === 403 && isRateLimit(headers, body)))
    return new Fault('rate_limited', 'The backend is limiting requests.', {
      why,
      retryAfter: retryAfter(headers),
      turnedAway: true,
    });
  // A proxy also gives 503 when the backend hangs up half way, but then names no time to come back.
  if (status === 503)
    return new Fault('unavailable', 'The backend is not available.', {
      why,
      retryAfter: retryAfter(headers),
      turnedAway: header(headers, 'retry-after') !== undefined,
    });
  if (status !== 401 && !(signedIn && headers.some(([name, value]) => SIGNED_OUT.get(name)?.test(value))))
    return undefined;
  return badUpstream(
    'the backend refused the credential',
    "It did not take the proxy's credential: tell the operator.",
    status >= 400 && status < 500,
  );
}

/** GitHub's limits come as 403, and its secondary limit may have no header. */
function isRateLimit(headers: readonly Header[], body: Buffer): boolean {
  if (header(headers, 'retry-after') !== undefined || header(headers, 'x-ratelimit-remaining') === '0') return true;
  return /rate limit/i.test(body.toString('latin1', 0, 200));
}

/** In whole seconds, as clients cannot all read a date. */
function retryAfter(headers: readonly Header[]): number | undefined {
  const value = header(headers, 'retry-after') ?? header(headers, 'x-ratelimit-reset') ?? '';
  if (/^\d{1,9}$/.test(value)) return Number(value);
  const seconds = Math.ceil(((/^\d{10}$/.test(value) ? Number(value) * 1000 : Date.parse(value)) - Date.now()) / 1000);
  return Number.isNaN(seconds) ? undefined : Math.max(seconds, 0);
}
