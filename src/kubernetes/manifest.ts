/** The two operations by which the sidecar's definition is applied. The chart's `_manifest.tpl` has the same two. */

import { isDeepStrictEqual } from 'node:util';

type Fields = Record<string, unknown>;

/**
 * Adds our fields to theirs, in place. Where both have a value, or a list item of the same name, theirs stays unless
 * `force` is set. Our list items come first.
 */
export function merge(theirs: Fields, ours: Fields, force: boolean): void {
  for (const [key, value] of Object.entries(structuredClone(ours))) {
    const present = theirs[key];
    if (Array.isArray(value)) {
      const items = Array.isArray(present) ? present : [];
      const merged = force ? [...value, ...except(items, value)] : [...except(value, items), ...items];
      if (merged.length > 0) theirs[key] = merged;
    } else if (isFields(value)) {
      merge((theirs[key] = isFields(present) ? present : {}), value, force);
    } else if (force || present === undefined || present === null) theirs[key] = value;
  }
}

/** The values at a path such as `ports.*.containerPort`, as text. `*` stands for each item or field. */
export function valuesAt(root: unknown, path: string): string[] {
  let nodes = [root];
  for (const key of path.split('.')) {
    nodes = nodes.flatMap((node) => {
      if (typeof node !== 'object' || node === null) return [];
      return key === '*' ? Object.values(node) : [Reflect.get(node, key)];
    });
  }
  return nodes
    .filter((node) => node !== undefined && node !== null)
    .map((node) => (typeof node === 'string' ? node : JSON.stringify(node)));
}

function except(items: readonly unknown[], others: readonly unknown[]): unknown[] {
  return items.filter((item) => !others.some((other) => isSameItem(item, other)));
}

function isSameItem(a: unknown, b: unknown): boolean {
  return isFields(a) && isFields(b) && 'name' in a ? a.name === b.name : isDeepStrictEqual(a, b);
}

function isFields(value: unknown): value is Fields {
  return typeof value === 'object' && value !== null && !Array.isArray(value);
}
