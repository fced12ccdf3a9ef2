import { isObject, member, type Json } from '../../shape/json.ts';
import { Fault } from '../../wire/fault.ts';
import type { Reply } from '../../wire/http.ts';
import { INTERNAL_ERROR } from '../../wire/json-rpc.ts';
import { readMessages } from './messages.ts';

/** Whether a message is a notification or a response, neither of which is ever answered. */
export function getsNoAnswer(message: Json | undefined): boolean {
  return isObject(message) && (message['method'] === undefined) !== (message['id'] === undefined);
}

export function errorFor(sent: Json | undefined, message: string, code = INTERNAL_ERROR): Json {
  return { jsonrpc: '2.0', id: member(sent, 'id') ?? null, error: { code, message } };
}

/**
 * Passes on the reply to `sent` where there is no HTTP status to show a failure. So a refusal gets the request's id even
 * if the pipeline did not read that far, and a reply that is cut off ends in an error.
 */
export async function relay(
  sent: Json | undefined,
  reply: Reply,
  signal: AbortSignal,
  send: (message: Json) => Promise<void>,
): Promise<void> {
  try {
    await readMessages(reply, signal, async (message) => {
      if (getsNoAnswer(sent)) return;
      await send(
        isObject(message) && message['id'] === null ? { ...message, id: member(sent, 'id') ?? null } : message,
      );
    });
  } catch (thrown) {
    await send(errorFor(sent, thrown instanceof Fault ? thrown.message : 'The reply was cut off.'));
    if (!(thrown instanceof Fault)) throw thrown;
  }
}
