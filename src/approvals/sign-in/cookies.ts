import type { Request } from '../http.ts';
import { Refusal } from '../refusal.ts';

/** A browser keeps 4 KiB in one cookie, and a session with many groups is longer. */
const PART_LENGTH = 3800;
const PARTS = [0, 1, 2];

/** A value kept in the browser, out of reach of scripts. */
export class Cookie {
  readonly #name: string;
  readonly #attributes: string;

  constructor(name: string, base: URL) {
    const secure = base.protocol === 'https:';
    this.#name = `${secure ? '__Host-' : ''}obpe_${name}`;
    this.#attributes = `Path=/; HttpOnly; SameSite=Lax${secure ? '; Secure' : ''}`;
  }

  read({ message }: Request): string {
    const pairs = (message.headers.cookie ?? '').split(';').map((pair) => pair.trim().split('='));
    return PARTS.map((part) => pairs.find(([name]) => name === `${this.#name}_${part}`)?.[1] ?? '').join('');
  }

  /** The `set-cookie` values that store a value. The empty string deletes it. */
  write(value: string, seconds: number): string[] {
    if (value.length > PARTS.length * PART_LENGTH) {
      throw new Refusal('too_large', 'The identity provider lists more groups than fit in a session (8 KB).');
    }
    return PARTS.map((part) => {
      const text = encodeURIComponent(value.slice(part * PART_LENGTH, (part + 1) * PART_LENGTH));
      return `${this.#name}_${part}=${text}; Max-Age=${text ? seconds : 0}; ${this.#attributes}`;
    });
  }
}
