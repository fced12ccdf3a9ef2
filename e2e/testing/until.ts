import { setTimeout as sleep } from 'node:timers/promises';

/** Waits until `probe` gives something truthy, and gives that. */
export async function until(probe, timeoutMs = 30_000) {
  for (const deadline = Date.now() + timeoutMs; Date.now() < deadline; await sleep(20)) {
    const value = await probe();
    if (value) return value;
  }
  throw new Error(`never came true: ${probe}`);
}
