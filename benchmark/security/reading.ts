import type { Reply } from '../../e2e/two-worlds/stage.ts';

/** A reply as an agent can read it: its headers, its body, and the body's rich text joined across nodes. */
export function readable({ headers, text }: Reply): string {
  const nodes = [...text.matchAll(/"text":"((?:[^"\\]|\\.)*)"/g)].map(([, part]) => part);
  return [...Object.values(headers), text, nodes.join('')].join('\n');
}
