import { createHash } from 'node:crypto';
import { z } from 'zod';
import type { KubernetesApi } from '../upstream/kubernetes-api.ts';
import { denied, Fault } from '../wire/fault.ts';

/** How long a verdict is reused, and so how long a token outlives its pod on our account. */
const REMEMBER_MS = 5000;
const MAX_REMEMBERED = 4096;
const MAX_REVIEWS_IN_FLIGHT = 128;

const reviewSchema = z.object({
  status: z.object({
    authenticated: z.boolean().default(false),
    audiences: z.array(z.string()).default([]),
    user: z.object({ username: z.string().optional() }).default({}),
  }),
});

/** Asks Kubernetes whose a token is. Unlike a signature, its answer ends with the token's pod or service account. */
export function tokenReviewer(audience: string, api: KubernetesApi): (token: string) => Promise<string> {
  const verdicts = new Map<string, { readonly subject: Promise<string | undefined>; readonly until: number }>();
  let inFlight = 0;

  const review = async (token: string, key: string): Promise<string | undefined> => {
    inFlight++;
    try {
      const body = {
        apiVersion: 'authentication.k8s.io/v1',
        kind: 'TokenReview',
        spec: { token, audiences: [audience] },
      };
      const { status } = reviewSchema.parse(await api('POST', '/apis/authentication.k8s.io/v1/tokenreviews', body));
      // An authenticator that knows nothing of audiences accepts a token that was meant for another service.
      return status.authenticated && status.audiences.includes(audience) ? status.user.username : undefined;
    } catch (error) {
      verdicts.delete(key);
      throw unreviewed(error instanceof Error && !(error instanceof z.ZodError) ? error.message : 'an unusable answer');
    } finally {
      inFlight--;
    }
  };

  return async (token) => {
    const now = performance.now();
    // Refused tokens are remembered too, and each can have 16 KiB.
    const key = createHash('sha256').update(token).digest('base64');
    let verdict = verdicts.get(key);
    if (!verdict || verdict.until <= now) {
      if (inFlight >= MAX_REVIEWS_IN_FLIGHT) throw unreviewed('too many reviews are in progress');
      if (verdicts.size >= MAX_REMEMBERED) verdicts.clear();
      verdicts.set(key, (verdict = { subject: review(token, key), until: now + REMEMBER_MS }));
    }
    const subject = await verdict.subject;
    if (!subject) throw denied('the token is refused by Kubernetes');
    return subject;
  };
}

function unreviewed(cause: string): Fault {
  return new Fault('unavailable', 'Your identity cannot be checked now.', {
    why: `the token cannot be reviewed: ${cause}`,
    retryAfter: 1,
  });
}
