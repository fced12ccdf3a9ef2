import { member, type JsonObject } from '../../shape/json.ts';
import { badRequest } from '../../wire/fault.ts';
import type { ServerDescription } from './handshake.ts';

const MAX_SUBSCRIPTIONS = 1000;

/** A request that changes what the server sends, in the words of the older revisions. */
export type Change =
  | { readonly method: 'resources/subscribe' | 'resources/unsubscribe'; readonly params: { readonly uri: string } }
  | { readonly method: 'logging/setLevel'; readonly params: { readonly level: string } };

/** What a session has asked to be told of. It outlasts a connection. */
export class Interests {
  logLevel: string | undefined;
  readonly #uris = new Set<string>();

  /** Throws a `Fault` if the change would pass the limit. */
  check({ method, params }: Change): void {
    if (method === 'resources/subscribe' && this.#uris.size >= MAX_SUBSCRIPTIONS && !this.#uris.has(params.uri))
      throw badRequest(`A session can have at most ${MAX_SUBSCRIPTIONS} subscriptions.`);
  }

  apply({ method, params }: Change): void {
    if (method === 'logging/setLevel') this.logLevel = params.level;
    else if (method === 'resources/subscribe') this.#uris.add(params.uri);
    else this.#uris.delete(params.uri);
  }

  /** The requests that tell a server of an older revision. */
  changes(): Change[] {
    const level = this.logLevel;
    const subscriptions = [...this.#uris].map((uri): Change => ({ method: 'resources/subscribe', params: { uri } }));
    return level === undefined ? subscriptions : [{ method: 'logging/setLevel', params: { level } }, ...subscriptions];
  }

  /** The `notifications` of `subscriptions/listen`, which tells a server of 2026-07-28. */
  filter({ capabilities }: ServerDescription): JsonObject {
    const lists = ['tools', 'prompts', 'resources'].filter((list) => member(capabilities[list], 'listChanged'));
    return {
      ...Object.fromEntries(lists.map((list) => [`${list}ListChanged`, true])),
      ...(this.#uris.size > 0 && { resourceSubscriptions: [...this.#uris] }),
    };
  }
}
