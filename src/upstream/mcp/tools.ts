import { hash } from 'node:crypto';
import type { Operation } from '../../connector/operation.ts';
import { isObject, member, type Json, type JsonObject } from '../../shape/json.ts';
import { canonicalJson } from '../../wire/canonical-json.ts';
import type { Headers } from '../../wire/http.ts';
import { printJson } from '../../wire/json.ts';
import { toHeader } from '../../wire/mcp.ts';

/** A server's own definitions of its tools, by name. */
export type Catalog = ReadonlyMap<string, JsonObject>;

export type Tool = Pick<Operation, 'name' | 'kind' | 'pin'>;

/** What a connector's `pin` holds: a digest of all that is shown of a tool. */
export function pinOf({ title, annotations, description, inputSchema, outputSchema }: JsonObject): string {
  return `sha256:${hash('sha256', canonicalJson({ title, annotations, description, inputSchema, outputSchema }))}`;
}

/** The part of a definition that a pin vouches for. An older pin was made without the title and the hints. */
export function pinnedPart(pin: string | undefined, definition: JsonObject): JsonObject | undefined {
  const { description, inputSchema, outputSchema } = definition;
  return [definition, { description, inputSchema, outputSchema }].find(
    (part) => pin === undefined || pinOf(part) === pin,
  );
}

/** Tasks are not mediated, so such a tool can never be called. */
export function needsTask({ execution }: JsonObject): boolean {
  return member(execution, 'taskSupport') === 'required';
}

/** Why a pinned tool may not be used, if it may not. */
export function brokenPin({ name, pin }: Tool, catalog: Catalog): string | undefined {
  const definition = catalog.get(name);
  if (pin === undefined || (definition && pinnedPart(pin, definition))) return undefined;
  return `the tool \`${name}\` is pinned, and is now ${definition ? pinOf(definition) : 'missing'}`;
}

/** The arguments that a server wants repeated in headers, taken from the call as it was shaped. */
export function mirrored(schema: Json | undefined, value: Json | undefined): Headers {
  const name = member(schema, 'x-mcp-header');
  if (value === undefined || value === null) return {};
  if (isObject(value)) {
    const properties = member(schema, 'properties');
    const below = Object.keys(value).flatMap((key) => Object.entries(mirrored(member(properties, key), value[key])));
    return Object.fromEntries(below);
  }
  if (typeof name !== 'string' || !/^[\w!#$%&'*+.^`|~-]+$/.test(name)) return {};
  return { [`mcp-param-${name.toLowerCase()}`]: toHeader(typeof value === 'string' ? value : `${printJson(value)}`) };
}
