import { randomUUID } from 'node:crypto';
import { unlessStoreError, type Store } from '../../store/store.ts';
import { Fault } from '../../wire/fault.ts';
import { INVALID_REQUEST, RpcFault } from '../../wire/json-rpc.ts';
import { rowMark, type Cursors } from '../cursor.ts';

const MAX_ENDED = 10_000;
const ENDED_MS = 7 * 86_400_000;

export const NO_SESSION = new RpcFault(
  { code: INVALID_REQUEST, message: 'The session does not exist, or has ended. Initialize a new one.' },
  'not_found',
  'the agent has no such session',
);

/**
 * Issues and checks the ids of agents' sessions. An id is signed for its agent, so only an ended one is remembered.
 * A session grants nothing, so a store that is down need not stop its calls.
 */
export class SessionIds {
  readonly #cursors: Cursors;
  readonly #shared: Store['bookmarks'];
  readonly #ended = new Set<string>();

  constructor(cursors: Cursors, shared: Store['bookmarks']) {
    this.#cursors = cursors;
    this.#shared = shared;
  }

  /** `traits` stand at the start of the id, under its signature. */
  async issue(agent: string, traits: string): Promise<string> {
    return `${traits}.${await this.#cursors.seal({ passed: 0, last: rowMark(randomUUID()) }, bindingOf(agent, traits))}`;
  }

  /** `unknown` for a forged id, and for another agent's. */
  async stateOf(agent: string, id: string): Promise<'open' | 'ended' | 'unknown'> {
    const cut = id.lastIndexOf('.');
    try {
      await this.#cursors.open(id.slice(cut + 1), bindingOf(agent, id.slice(0, cut)));
    } catch (thrown) {
      if (thrown instanceof Fault) return 'unknown';
      throw thrown;
    }
    const ended = this.#ended.has(id) || (await this.#shared?.get(`ended ${id}`).catch(unlessStoreError));
    return ended ? 'ended' : 'open';
  }

  async end(id: string): Promise<void> {
    this.#ended.add(id);
    for (const oldest of this.#ended) {
      if (this.#ended.size <= MAX_ENDED) break;
      this.#ended.delete(oldest);
    }
    await this.#shared?.put(`ended ${id}`, 'ended', ENDED_MS).catch(unlessStoreError);
  }
}

function bindingOf(agent: string, traits: string): string {
  return JSON.stringify({ agent, traits });
}
