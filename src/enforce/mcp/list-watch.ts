import type { ListName } from '../../call/mcp.ts';
import type { Exchange } from '../exchange.ts';
import { followUp } from '../follow-up.ts';
import { fingerprint } from './lists.ts';

export const listChanged = (list: ListName): string => `notifications/${list}/list_changed`;

/** Remembers the lists as an agent would see them, so that a change to hidden items alone is not told. */
export class ListWatch {
  readonly #exchange: Exchange;
  readonly #seen = new Map<ListName, string | undefined>();

  constructor(exchange: Exchange) {
    this.#exchange = exchange;
  }

  /** A list that cannot be read now counts as changed once it can be. */
  async add(list: ListName): Promise<void> {
    this.#seen.set(list, await fingerprint(this.#exchange.anew({}), list).catch(() => undefined));
  }

  /** If it has, that is audited. Throws a `Fault`. */
  async hasChanged(list: ListName): Promise<boolean> {
    if (!this.#seen.has(list)) return false;
    const changed = await followUp(this.#exchange, listChanged(list), async (now) => {
      if (!now.upstream.connector.features.includes('list_changed')) return undefined;
      const seen = await fingerprint(now, list);
      return seen === this.#seen.get(list) ? undefined : seen;
    });
    if (changed !== undefined) this.#seen.set(list, changed);
    return changed !== undefined;
  }
}
