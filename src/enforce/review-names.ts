// What people call the records in a held write. Only approvers read it, so it is not shaped.
import { treeOf, type CheckedCall } from '../call/call.ts';
import type { Field, Resource, Shape } from '../connector/model.ts';
import { plainText, readField } from '../connector/value.ts';
import { isObject, member, valueAt, type Json, type JsonObject } from '../shape/json.ts';
import { Fault } from '../wire/fault.ts';
import type { Exchange } from './exchange.ts';
import { idFieldsOf } from './records.ts';
import type { Planned } from './write-whole.ts';

/** Each can cost a request. Further values are shown by their ids. */
const MAX_NAMES = 20;
const HEADLINES = ['summary', 'short_description', 'title', 'subject'];
const VERSIONS = ['updated', 'updated_at', 'sys_updated_on'];

export interface Names {
  /** The title of the record that a value of this field refers to. */
  of(field: Field, id: string): string | undefined;
  readonly mentioned: Record<string, string> | undefined;
}

/** The field that says what a record is about. */
export function headlineField(resource: Resource): Field | undefined {
  return resource.file?.name ?? firstOf(resource, HEADLINES);
}

/** The field that changes whenever a record does. */
export function versionField(resource: Resource): Field | undefined {
  return firstOf(resource, VERSIONS);
}

function firstOf({ fields }: Resource, names: readonly string[]): Field | undefined {
  return names.map((name) => fields.get(name)).find((field) => field?.path.length);
}

export function headlineOf(resource: Resource, record: JsonObject): string | undefined {
  const field = headlineField(resource);
  return String((field && readField(field, record)) ?? '').slice(0, 300) || undefined;
}

/** Where people open a record: where the codec says, or else where the record does. */
export function linkTo({ upstream, connection }: Exchange, resource: Resource, record: JsonObject): string | undefined {
  const path = upstream.dialect.api.codec.pagePath?.(record, resource);
  const link = path === undefined ? (record['html_url'] ?? record['web_url']) : connection.origin + path;
  return typeof link === 'string' && /^https?:\/\/\S{1,2000}$/.test(link) ? link : undefined;
}

/** The part of a value that policy reads, such as a user's account id. */
export function referenceIn(field: Field, wire: Json): Json | undefined {
  if (!isObject(wire)) return wire;
  const paths = field.value.length > 0 ? field.value : [['key'], ['id']];
  return paths.map((path) => valueAt(wire, path)).find((inner) => inner !== undefined);
}

/** Fetches the people and records that the changes, and the values they replace, name by id. */
export async function lookUpNames(exchange: Exchange, call: CheckedCall, planned: readonly Planned[]): Promise<Names> {
  const { connector, dialect } = exchange.upstream;
  const people = connector.people?.resource;
  const resourceOf = ({ embeds, shape, refersTo }: Field): string | undefined =>
    embeds[0] ?? (holdsPeople(shape) ? people : refersTo?.field === undefined ? refersTo?.resource : undefined);
  const wanted = new Map<string, readonly [resource: string, id: string]>();
  const want = (resource: string | undefined, id: Json | undefined): void => {
    if (resource !== undefined && typeof id === 'string' && id !== '' && wanted.size < MAX_NAMES)
      wanted.set(`${resource} ${id}`, [resource, id]);
  };
  const mentions = new Set<string>();
  for (const { shaped, record, write } of planned) {
    for (const { field, wire } of shaped.changes) {
      // A value that policy reads by its own name, such as a project's key, needs no other.
      const isId = !field.entries && (!field.refersTo || field.path.length === 0);
      const values = isId ? [wire, (field.path.length > 0 && valueAt(record?.raw, field.path)) || null].flat() : [];
      for (const value of values)
        if (!dialect.api.codec.label?.(value, field, write.call.operation.resource))
          want(resourceOf(field), referenceIn(field, value));
      for (const id of mentionsIn(wire)) mentions.add(id);
    }
  }
  for (const id of mentions) want(people, id);

  const found = new Map<string, string | undefined>();
  await Promise.all(
    [...wanted].map(async ([key, [name, id]]) =>
      found.set(key, await nameOf(exchange, call, exchange.resource(name), id)),
    ),
  );
  const mentioned = [...mentions].flatMap((id) =>
    [found.get(`${people} ${id}`) ?? []].flat().map((name) => [id, name]),
  );
  return {
    of: (field, id) => found.get(`${resourceOf(field)} ${id}`),
    mentioned: mentioned.length > 0 ? Object.fromEntries(mentioned) : undefined,
  };
}

/** An id stays as it is if its look-up fails. A Jira user has an id on Cloud, and a name on Data Center. */
async function nameOf(
  exchange: Exchange,
  call: CheckedCall,
  resource: Resource,
  id: string,
): Promise<string | undefined> {
  const named = resource.fields.get(resource.title ?? '');
  const title = named?.name === 'id' ? (resource.fields.get('name') ?? named) : named;
  for (const key of title ? idFieldsOf(exchange, resource).slice(0, 2) : []) {
    const [record] = await exchange.source
      .getMany(call, resource, [{ [key.name]: id }], treeOf([key, title ?? key]))
      .catch((error: unknown) => {
        if (error instanceof Fault) return [];
        throw error;
      });
    if (record && title) return String(readField(title, record.raw) ?? '').slice(0, 200) || undefined;
  }
  return undefined;
}

function holdsPeople(shape: Shape): boolean {
  return shape.kind === 'object' && (shape.personal ?? shape.members.some(([, inner]) => holdsPeople(inner)));
}

function mentionsIn(value: Json | undefined): string[] {
  if (Array.isArray(value)) return value.flatMap(mentionsIn);
  if (member(value, 'type') === 'mention') return [plainText(valueAt(value, ['attrs', 'id']))];
  return isObject(value) ? Object.values(value).flatMap(mentionsIn) : [];
}
