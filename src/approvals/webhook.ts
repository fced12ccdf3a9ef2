import { setTimeout as sleep } from 'node:timers/promises';
import type { Logger } from 'pino';
import type { ApprovalSettings } from '../config/approvals.ts';
import type { SecretSource } from '../config/config.ts';
import { readSecret } from '../config/secret.ts';
import { LoadError } from '../connector/problem.ts';
import type { Hold } from '../store/store.ts';
import { duration } from './text.ts';

const MAX_IN_FLIGHT = 100;
const TIMEOUT_MS = 5000;
/** The pause before each attempt. */
const PAUSES_MS = [0, 500, 3000, 15_000];

/** Tells the webhook of a new hold, in the background. A failure is logged and goes no further. */
export function announcer(settings: ApprovalSettings | undefined, log: Logger): (hold: Hold) => void {
  if (!settings?.webhook) return () => undefined;
  const { webhook, url } = settings;
  let inFlight = 0;
  return (hold) => {
    const warn = (cause: string): void => log.warn({ hold: hold.id, cause }, 'the webhook was not told of a hold');
    if (inFlight >= MAX_IN_FLIGHT) return warn(`${MAX_IN_FLIGHT} announcements are already under way`);
    inFlight += 1;
    void deliver(webhook, JSON.stringify(message(hold, url))).then((failure) => {
      inFlight -= 1;
      if (failure) warn(failure);
    });
  };
}

/** Built from names that the operator chose, never from the snapshot, so no record data can reach a chat channel. */
function message(hold: Hold, base: string): object {
  const summary =
    `${hold.agent} has a call to ${hold.upstream} waiting for ${hold.routes.join(' and ')}. ` +
    `It expires in ${duration(hold.deadline - hold.now)}.`;
  const escaped = summary.replaceAll('&', '&amp;').replaceAll('<', '&lt;').replaceAll('>', '&gt;');
  return { text: `${escaped} ${base}/holds/${encodeURIComponent(hold.id)}`, unfurl_links: false };
}

/** Gives the cause of the last failure. It never quotes the URL, which is a credential. */
async function deliver(webhook: SecretSource, body: string): Promise<string | undefined> {
  let failure;
  for (const pause of PAUSES_MS) {
    await sleep(pause, undefined, { ref: false });
    try {
      const reply = await fetch(readSecret(webhook), {
        method: 'POST',
        headers: { 'content-type': 'application/json' },
        body,
        redirect: 'manual',
        signal: AbortSignal.timeout(TIMEOUT_MS),
      });
      await reply.body?.cancel();
      if (reply.ok) return undefined;
      failure = `it answered ${reply.status}`;
      if (reply.status < 500 && reply.status !== 429) break;
    } catch (error) {
      failure = error instanceof LoadError ? error.message : 'it could not be reached';
    }
  }
  return failure;
}
