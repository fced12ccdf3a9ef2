import { setTimeout as sleep } from 'node:timers/promises';
import type { Json } from '../../shape/json.ts';
import { Fault } from '../../wire/fault.ts';
import type { Reply } from '../../wire/http.ts';
import type { AgentRequest } from '../../wire/transport.ts';
import { readMessages, type Inner } from './messages.ts';

const FIRST_PAUSE_MS = 250;
const LONGEST_PAUSE_MS = 60_000;

/**
 * Keeps a stream of notifications open until `signal` aborts. One that ends or fails is opened again, after a pause that
 * grows. One that is refused is not, as when its token has expired. `onReply` hears how each attempt began. Gives whether
 * the stream was ever open.
 */
export async function keepListening(
  inner: Inner,
  request: AgentRequest,
  signal: AbortSignal,
  hear: (message: Json) => Promise<void>,
  onReply?: (reply: Reply) => void,
): Promise<boolean> {
  let wasOpen = false;
  for (let pause = FIRST_PAUSE_MS; !signal.aborted; pause = Math.min(2 * pause, LONGEST_PAUSE_MS)) {
    const openedAt = performance.now();
    const reply = await inner.mediate(request);
    onReply?.(reply);
    if (!reply.stream && reply.status < 500 && reply.status !== 429) break;
    wasOpen ||= reply.stream !== undefined;
    try {
      if (reply.stream) await readMessages(reply, signal, hear);
    } catch (thrown) {
      if (!(thrown instanceof Fault)) throw thrown;
    }
    if (performance.now() - openedAt > LONGEST_PAUSE_MS) pause = FIRST_PAUSE_MS;
    await sleep(pause, undefined, { signal, ref: false }).catch(() => undefined);
  }
  return wasOpen;
}
