import { setTimeout as sleep } from 'node:timers/promises';

/** Repeats a check until it does not throw. After two minutes it throws what the check last threw. */
export async function eventually(check) {
  for (const deadline = Date.now() + 120_000; ; await sleep(500)) {
    try {
      return await check();
    } catch (error) {
      if (Date.now() > deadline) throw error;
    }
  }
}
