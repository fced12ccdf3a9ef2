import type { Mock } from '../../src/mocks/core/mock.ts';
import type { Dice } from './dice.ts';
import type { Leaning, Rules } from './rules.ts';
import type { Reply, Request } from './stage.ts';

/** A first request, and how to ask for the page after a reply. */
export interface Read extends Request {
  next?(reply: Reply): Read | undefined;
}

/** A dialect with its mock, as the property sees it. */
export interface Backend<Data = object> {
  /** The upstream's name. */
  readonly name: string;
  readonly connector: object;
  mock(): Mock<Data>;
  rules(dice: Dice, clearance: Leaning['clearance']): Rules[];
  /** The mock's data in each world. */
  worlds(rules: Rules[], dice: Dice): Partial<Data>[];
  read(dice: Dice): Read;
}

/** A path with the parameters that are set. */
export function target(path: string, parameters: Record<string, unknown>): string {
  const set = Object.entries(parameters).filter(([, value]) => value !== undefined);
  const query = set.map(([name, value]) => `${name}=${encodeURIComponent(String(value))}`).join('&');
  return query ? `${path}?${query}` : path;
}

/** A GET that goes on by the `next` link in its `Link` header. */
export function linked(path: string): Read {
  return {
    method: 'GET',
    path,
    next({ headers }) {
      const [, rest] = /<http:\/\/[^/]+\/[^/]+([^>]*)>; ?rel="next"/.exec(headers.link ?? '') ?? [];
      return rest === undefined ? undefined : linked(rest);
    },
  };
}
