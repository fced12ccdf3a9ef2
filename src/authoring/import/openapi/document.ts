import type { Source } from '../../../config/text-file.ts';
import { parseYaml } from '../../../config/yaml-file.ts';
import { LoadError, positionIn } from '../../../connector/problem.ts';
import { oneLine } from '../draft.ts';

export type Node = Readonly<Record<string, unknown>>;

const EMPTY: Node = {};

/** An OpenAPI document. Nothing in it is trusted to have the type that the standard gives it. */
export class OpenApi {
  readonly root: Node;
  readonly notes = new Set<string>();

  constructor(source: Source) {
    this.root = nodeOf(parse(source));
    const { openapi, swagger } = this.root;
    const fail = (message: string, help?: string): never => {
      throw new LoadError([{ file: source.file, message, help }]);
    };
    if (swagger !== undefined) fail('this is a Swagger 2.0 document', 'convert it to OpenAPI 3 first');
    if (typeof openapi !== 'string' && typeof openapi !== 'number') {
      fail('not an OpenAPI document: it has no `openapi` version');
    }
    if (!/^3(\.[01](\.\S+)?)?$/.test(String(openapi).trim())) fail('only OpenAPI 3.0 and 3.1 can be imported');
  }

  skip(what: string, why: string): void {
    this.notes.add(`skipped ${what}: ${why}`);
  }

  /** What a reference points to. One that leaves the document is never fetched. */
  target(reference: string): Node | undefined {
    const local = reference.startsWith('#/');
    let here: unknown = local ? this.root : undefined;
    for (const token of local ? reference.slice(2).split('/') : []) {
      const key = decoded(token).replaceAll('~1', '/').replaceAll('~0', '~');
      here = typeof here === 'object' && here !== null && Object.hasOwn(here, key) ? Reflect.get(here, key) : undefined;
    }
    if (isNode(here)) return here;
    const why = reference.startsWith('#') ? 'the document has nothing there' : 'it leads out of the document';
    this.skip(`the reference \`${reference}\``, why);
    return undefined;
  }

  /** An object, or the one that its references lead to. `undefined` if they lead nowhere, or in a circle. */
  resolve(value: unknown): Node | undefined {
    const seen = new Set<Node>();
    let node = isNode(value) ? value : undefined;
    while (node && typeof node['$ref'] === 'string') {
      if (seen.has(node)) return void this.skip(`the reference \`${node['$ref']}\``, 'it leads back to itself');
      seen.add(node);
      node = this.target(node['$ref']);
    }
    return node;
  }
}

/** JSON is YAML too, but the native parser is far quicker. */
function parse(source: Source): unknown {
  const { file, text } = source;
  if (text.trim() === '') throw new LoadError([{ file, message: 'the file is empty' }]);
  try {
    return JSON.parse(text);
  } catch (error) {
    if (!/\.json$/i.test(file) || !(error instanceof SyntaxError)) return parseYaml(source).value;
    const offset = /at position (\d+)/.exec(error.message)?.[1];
    const place = offset === undefined ? { file } : positionIn(file, text, Number(offset));
    throw new LoadError([{ ...place, message: `invalid JSON: ${oneLine(error.message)}` }]);
  }
}

function decoded(token: string): string {
  try {
    return decodeURIComponent(token);
  } catch {
    return token;
  }
}

export function isNode(value: unknown): value is Node {
  return typeof value === 'object' && value !== null && !Array.isArray(value);
}

export function nodeOf(value: unknown): Node {
  return isNode(value) ? value : EMPTY;
}

export function listOf(value: unknown): readonly unknown[] {
  return Array.isArray(value) ? value : [];
}

/** Whether a connector can name a key: dots join its keys, `*` ends them, and YAML and JavaScript each keep one. */
export function isPlainKey(key: string): boolean {
  return /^[^.*]{1,200}$/.test(key) && key !== '<<' && key !== '__proto__' && key.isWellFormed();
}
