import type { JsonObject } from '../../shape/json.ts';
import type { Client } from './client.ts';
import { cancelled } from './faults.ts';
import { pause } from './pause.ts';

/** The wait before a stream or a connection that nobody is calling on is opened again. It doubles. */
export const RETRY_MS = { first: 250, most: 30_000 };
/** Some servers send no headers until they have an event. */
const OPEN_MS = 500;

/** Keeps open the stream on which a server sends what belongs to no call, and opens it again when it breaks. */
export class Watch {
  /** Resolves once the stream is open, or is not going to be soon. */
  readonly ready: Promise<void>;
  /** The subscriptions that it was opened for. Only 2026-07-28 names them here. */
  readonly filter: string;
  readonly #control = new AbortController();
  #opened = (): void => undefined;

  /** `onLost` hears that the server has forgotten the session. */
  constructor(client: Client, filter: JsonObject, onLost: () => void) {
    this.filter = JSON.stringify(filter);
    const opening = new AbortController();
    this.#opened = () => opening.abort();
    this.ready = pause(OPEN_MS, opening.signal);
    void this.#run(client, filter, onLost).finally(this.#opened);
  }

  acknowledged(): void {
    this.#opened();
  }

  stop(): void {
    this.#control.abort(cancelled());
  }

  async #run(client: Client, filter: JsonObject, onLost: () => void): Promise<void> {
    const { signal } = this.#control;
    let worked = false;
    const onOpen = (): void => {
      worked = true;
      this.#opened();
    };
    const subscribe = async (): Promise<number> => {
      const { status, error } = await client.subscribe(filter, signal);
      return error === undefined ? status : 405;
    };
    for (let waitMs = RETRY_MS.first; !signal.aborted; waitMs = Math.min(2 * waitMs, RETRY_MS.most)) {
      const since = performance.now();
      const status = await (client.isModern ? subscribe() : client.listen(signal, onOpen)).catch(() => 502);
      if (worked && (status === 400 || status === 404)) return onLost();
      // 409 says that the server has not yet seen the last stream end.
      if (status === undefined || (status >= 300 && status < 500 && status !== 409)) return;
      if (performance.now() - since > 1000) waitMs = RETRY_MS.first;
      await pause(waitMs, signal);
    }
  }
}
