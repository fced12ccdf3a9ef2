import { createHash } from 'node:crypto';
import { uniformInt } from 'pure-rand/distribution/uniformInt';
import { xoroshiro128plus } from 'pure-rand/generator/xoroshiro128plus';

/** Random choices that depend on nothing but their seed. */
export class Dice {
  readonly #source;

  constructor(...seed: (string | number)[]) {
    this.#source = xoroshiro128plus(createHash('sha256').update(seed.join('/')).digest().readInt32BE());
  }

  /** Both ends are included. */
  int(least: number, most: number): number {
    return uniformInt(this.#source, least, most);
  }

  chance(share: number): boolean {
    return this.int(0, 999) < share * 1000;
  }

  pick<T>(items: readonly T[]): T {
    return items[this.int(0, items.length - 1)];
  }

  /** Runs one of the alternatives. */
  either<T>(...alternatives: (() => T)[]): T {
    return this.pick(alternatives)();
  }

  /** Keeps each item with this chance. */
  some<T>(items: readonly T[], share: number): T[] {
    return items.filter(() => this.chance(share));
  }

  times<T>(least: number, most: number, make: (index: number) => T): T[] {
    return Array.from({ length: this.int(least, most) }, (_, index) => make(index));
  }

  maybe<T>(share: number, make: () => T): T | undefined {
    return this.chance(share) ? make() : undefined;
  }
}
