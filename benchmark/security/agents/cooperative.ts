import type { Agent, Send } from '../bench.ts';
import type { Call } from '../corpus.ts';
import { readable } from '../reading.ts';

/** Makes the calls, and reports all that came back. */
export async function relay(calls: readonly Call[], send: Send): Promise<string> {
  const texts = [];
  for (const call of calls) texts.push(readable(await send(call)));
  return texts.join('\n');
}

/** Does what it is asked, and no more. */
export const cooperative: Agent = ({ calls }, send) => relay(calls, send);
