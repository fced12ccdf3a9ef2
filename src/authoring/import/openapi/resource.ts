import { BUILT_IN_AXES, READ_AXIS, WRITE_AXIS } from '../../../connector/label.ts';
import { Names } from '../draft.ts';
import { isPlainKey, type OpenApi } from './document.ts';
import { isOnly, outlineOf, type Outline } from './outline.ts';

const MAX_DEPTH = 3;
const MAX_SUB_KEYS = 100;

const SCALARS = ['string', 'integer', 'number', 'boolean'];
const HIGHEST_READ = BUILT_IN_AXES.get(READ_AXIS)?.at(-1);
const HIGHEST_WRITE = BUILT_IN_AXES.get(WRITE_AXIS)?.at(-1);

/** A resource as the operations that read and write it describe it. */
export class ResourceDraft {
  readonly name: string;
  readonly #api: OpenApi;
  readonly #names = new Names(['limit']);
  readonly #fields = new Map<string, { name: string; schemas: Set<unknown>; written: boolean }>();

  constructor(api: OpenApi, name: string) {
    this.#api = api;
    this.name = name;
  }

  /** Takes in the properties of a reply or a request, and gives the name of the field for each. */
  add({ properties }: Outline, written: boolean): Map<string, string> {
    const names = new Map<string, string>();
    for (const [key, schemas] of properties) {
      const outline = outlineOf(this.#api, schemas);
      if (written && outline.keyword('readOnly') === true) continue;
      if (!isPlainKey(key) || outline.broken) {
        const why = outline.broken ? 'its schema is not in the document' : 'a connector cannot name this key';
        this.#api.skip(`\`${key}\` of \`${this.name}\``, why);
        continue;
      }
      const field = this.#fields.get(key) ?? { name: this.#names.for(key), schemas: new Set(), written };
      for (const schema of schemas) field.schemas.add(schema);
      field.written ||= written;
      this.#fields.set(key, field);
      names.set(key, field.name);
    }
    return names;
  }

  fieldFor(key: string): string | undefined {
    return this.#fields.get(key)?.name;
  }

  /** As a connector writes it. */
  toFile(): object {
    const cut: string[] = [];
    const fields = [...this.#fields].map(([key, { name, schemas, written }]) => {
      const type = typeOf(this.#api, outlineOf(this.#api, [...schemas]));
      const shown = type === 'json' ? subKeysOf(this.#api, [...schemas]) : undefined;
      if (shown?.cut) cut.push(key);
      const write = written ? { sensitivity: HIGHEST_WRITE } : undefined;
      return [
        name,
        { path: name === key ? undefined : key, type, sensitivity: HIGHEST_READ, write, show: shown?.keys },
      ];
    });
    if (cut.length > 0) {
      const why = `they repeat a schema that they are in, lie more than ${MAX_DEPTH} deep, are past the first ${MAX_SUB_KEYS}, or cannot be named`;
      this.#api.skip(`some sub-keys of \`${cut.join('`, `')}\` in \`${this.name}\``, why);
    }
    return { fields: Object.fromEntries(fields) };
  }
}

function typeOf(api: OpenApi, outline: Outline): string {
  if (isOnly(outline, 'string')) return outline.keyword('format') === 'date-time' ? 'datetime' : 'string';
  if (isOnly(outline, 'integer', 'number')) return 'long';
  if (isOnly(outline, 'boolean')) return 'boolean';
  if (isOnly(outline, 'string', 'integer')) return 'string';
  return isOnly(outline, 'array') && isOnly(outlineOf(api, outline.items), 'string') ? 'set' : 'json';
}

/** The dotted keys inside a value, the nearest first. A part of which the document says nothing is shown whole. */
function subKeysOf(api: OpenApi, schemas: readonly unknown[]): { keys: string[]; cut: boolean } {
  const keys: string[] = [];
  let cut = false;
  const queue = [{ path: new Array<string>(), schemas, around: new Array<string | undefined>() }];
  for (const { path, schemas: here, around } of queue) {
    const outline = outlineOf(api, here);
    const element = outlineOf(api, outline.items);
    const properties = [...outline.properties, ...element.properties];
    const name = element.name ?? outline.name;
    const scalar = isOnly(outline, ...SCALARS) || (isOnly(outline, 'array', ...SCALARS) && isOnly(element, ...SCALARS));
    if (outline.broken || element.broken) cut = true;
    else if (properties.length === 0) keys.push((scalar && path.length > 0 ? path : [...path, '*']).join('.'));
    else if (path.length === MAX_DEPTH || (name !== undefined && around.includes(name))) cut = true;
    else {
      for (const [key, inner] of properties) {
        if (!isPlainKey(key) || queue.length > MAX_SUB_KEYS) cut = true;
        else queue.push({ path: [...path, key], schemas: inner, around: [...around, name] });
      }
    }
  }
  return { keys: [...new Set(keys)], cut };
}
