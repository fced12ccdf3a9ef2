import type { Shape } from './model.ts';

type Leaf = readonly [path: readonly string[], shape: Shape];

/** The shape that shows these dotted sub-keys and embedded records, and nothing else. */
export function shapeOf(
  show: readonly string[],
  links: readonly string[],
  embeds: Readonly<Record<string, string>> = {},
): Shape {
  const leaves = show.map((dotted): Leaf => {
    const path = dotted.split('.');
    const last = path.at(-1) ?? '';
    if (last === '*') return [path.slice(0, -1), { kind: 'whole' }];
    return [path, { kind: links.includes(last) ? 'link' : 'scalar' }];
  });
  const records = Object.entries(embeds).map(([key, resource]): Leaf => [key.split('.'), { kind: 'record', resource }]);
  return tree([...records, ...leaves]);
}

function tree(leaves: readonly Leaf[]): Shape {
  const here = leaves.find(([path, shape]) => path.length === 0 && (shape.kind !== 'scalar' || leaves.length === 1));
  if (here) return here[1];
  const keys = new Set(leaves.flatMap(([path]) => path.slice(0, 1)));
  const below = (key: string): Leaf[] =>
    leaves.filter(([path]) => path[0] === key).map(([path, shape]) => [path.slice(1), shape]);
  return { kind: 'object', members: [...keys].map((key) => [key, tree(below(key))]) };
}

/** Whether a shape shows anything at a path. */
export function shows(shape: Shape, [key, ...rest]: readonly string[]): boolean {
  if (key === undefined || shape.kind === 'whole') return true;
  const next = shape.kind === 'object' ? shape.members.find(([name]) => name === key)?.[1] : undefined;
  return next !== undefined && shows(next, rest);
}
