import { setTimeout as sleep } from 'node:timers/promises';

/** Repeats a check until it does not throw. After 45 seconds it throws what the check last threw. */
export async function eventually(check) {
  for (const deadline = Date.now() + 45_000; ; await sleep(100)) {
    try {
      return await check();
    } catch (error) {
      if (Date.now() > deadline) throw error;
    }
  }
}
