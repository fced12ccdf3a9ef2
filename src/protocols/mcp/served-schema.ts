import { isObject, member, type Json, type JsonObject } from '../../shape/json.ts';

/** The keywords whose value is a schema or a list of them, and those whose value has a schema under each key. */
const HOLDS_SCHEMAS = new Set([
  ...['items', 'prefixItems', 'additionalItems', 'unevaluatedItems', 'contains', 'contentSchema'],
  ...['additionalProperties', 'unevaluatedProperties', 'propertyNames'],
  ...['allOf', 'anyOf', 'oneOf', 'not', 'if', 'then', 'else'],
]);
const NAMES_SCHEMAS = new Set(['properties', 'patternProperties', 'dependentSchemas']);
/** These would ask a client for a header, or change where a reference leads. Definitions are copied as they are used. */
const NEVER_SHOWN = ['x-mcp-header', '$id', '$anchor', '$dynamicAnchor', '$dynamicRef', '$defs', 'definitions'];
const DEFINITION = /^#\/(\$defs|definitions)\/([\w.-]+)$/;

/** A server's schema, from which parts are copied. `definitions` then has what those parts refer to, and no more. */
export class ServedSchema {
  readonly root: JsonObject;
  readonly #adapt: (schema: JsonObject) => JsonObject;
  /** By the server's reference, ours. */
  readonly #references = new Map<string, { holder: string; name: string }>();

  /** `adapt` is given each schema that is copied, the innermost first. */
  constructor(root: Json | undefined, adapt = (schema: JsonObject): JsonObject => schema) {
    this.root = isObject(root) ? root : {};
    this.#adapt = adapt;
  }

  /** A part as it is shown. A reference that leads out of the schema, or nowhere, is left out. */
  copy(schema: Json | undefined): JsonObject {
    const inner = (one: Json | undefined): Json => (typeof one === 'boolean' ? one : this.copy(one));
    const entries = Object.entries(isObject(schema) ? schema : {}).flatMap(([keyword, value]) => {
      if (value === undefined || NEVER_SHOWN.includes(keyword)) return [];
      if (keyword === '$ref') return this.#target(value) ? [[keyword, this.#refer(String(value))]] : [];
      if (HOLDS_SCHEMAS.has(keyword)) return [[keyword, Array.isArray(value) ? value.map(inner) : inner(value)]];
      if (!NAMES_SCHEMAS.has(keyword) || !isObject(value)) return [[keyword, value]];
      return [[keyword, Object.fromEntries(Object.entries(value).map(([key, one]) => [key, inner(one)]))]];
    });
    return this.#adapt(Object.fromEntries(entries));
  }

  /** The keywords that hold the definitions. Call it after the last `copy`. */
  definitions(): JsonObject {
    const holders = new Map<string, [string, Json][]>();
    // Iterating a `Map` also visits what is added during the loop, so a cycle ends.
    for (const [reference, { holder, name }] of this.#references) {
      const entry: [string, Json] = [name, this.copy(this.#target(reference))];
      if (!holders.get(holder)?.push(entry)) holders.set(holder, [entry]);
    }
    return Object.fromEntries([...holders].map(([holder, entries]) => [holder, Object.fromEntries(entries)]));
  }

  /** A schema, and all that its references and combinators say of the same value. */
  alternatives(schema: Json | undefined): JsonObject[] {
    const found = new Set([schema].filter(isObject));
    for (const { $ref, allOf, anyOf, oneOf } of found)
      for (const next of [this.#target($ref), allOf, anyOf, oneOf].flat().filter(isObject)) found.add(next);
    return [...found];
  }

  /** The alternatives of a union, with those of unions inside it. Any other schema is its own one alternative. */
  branches(schema: Json | undefined): JsonObject[] {
    const found = new Set([schema].filter(isObject));
    const leaves: JsonObject[] = [];
    for (const one of found) {
      const union = this.alternatives(one).find((part) => part['properties'] ?? part['anyOf'] ?? part['oneOf']);
      if (!union || union['properties']) leaves.push(one);
      else for (const branch of [union['anyOf'] ?? union['oneOf']].flat().filter(isObject)) found.add(branch);
    }
    return leaves;
  }

  #refer(reference: string): string {
    const [, holder = '$defs', name = `obpe:${this.#references.size}`] = DEFINITION.exec(reference) ?? [];
    const ours = this.#references.get(reference) ?? { holder, name };
    this.#references.set(reference, ours);
    return `#/${ours.holder}/${ours.name}`;
  }

  #target(reference: Json | undefined): JsonObject | undefined {
    if (typeof reference !== 'string' || !/^#(\/|$)/.test(reference)) return undefined;
    let here: Json | undefined = this.root;
    for (const token of reference.split('/').slice(1)) {
      const key = decoded(token).replaceAll('~1', '/').replaceAll('~0', '~');
      here = Array.isArray(here) ? here[Number(key)] : member(here, key);
    }
    return isObject(here) ? here : undefined;
  }
}

function decoded(token: string): string {
  try {
    return decodeURIComponent(token);
  } catch {
    return token;
  }
}
