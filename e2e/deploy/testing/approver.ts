import { spawn } from 'node:child_process';
import { once } from 'node:events';
import type { Namespace } from './cluster.ts';

/** Runs a `kubectl port-forward` command to the approval service, and approves a hold through it. */
export async function approveThrough(space: Namespace, command: string, token: string, id: string) {
  const forward = spawn('bash', ['-c', `exec ${command}`], { env: space.env, stdio: ['ignore', 'pipe', 'inherit'] });
  try {
    const [said] = await Promise.race([once(forward.stdout, 'data'), once(forward, 'exit')]);
    const hold = `http://${/127\.0\.0\.1:\d+/.exec(said)}/api/holds/${id}`;
    const headers = { authorization: `Bearer ${token}`, 'content-type': 'application/json' };
    const { digest } = await (await fetch(hold, { headers })).json();
    const body = JSON.stringify({ verdict: 'approve', digest });
    expect((await fetch(`${hold}/decision`, { method: 'POST', headers, body })).status).toBe(200);
  } finally {
    forward.kill();
  }
}
