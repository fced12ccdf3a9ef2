import { treeOf, type FieldTree } from '../../call/call.ts';
import type { Field, Resource } from '../../connector/model.ts';
import type { FieldFile } from '../../connector/schema.ts';

const MAX_REMEMBERED = 64;
/** By a single name, such as `*all`, which most calls give. */
const selections = new WeakMap<Resource, Map<string, FieldTree>>();
const idsByTree = new WeakMap<FieldTree, string[]>();

/** A field's id under `fields`, or that of the field that holds it. */
export function fieldId({ path }: Field): string | undefined {
  return path[0] === 'fields' ? path[1] : undefined;
}

/** What an issue has beside its `fields`, if `expand` asks for it. */
export const EXPANSIONS = ['changelog', 'transitions'];
export const VERSIONED = 'versionedRepresentations';
/** `*navigable` leaves these out. */
const NOT_NAVIGABLE = ['comment', 'attachment', 'worklog', 'timetracking'];

/** The names in `expand` that fetch these fields. */
export function expansionsIn(fields: Iterable<Field>): string[] {
  const names: string[] = [];
  for (const { path } of fields) if (path.length === 1 && EXPANSIONS.includes(path[0] ?? '')) names.push(...path);
  return names;
}

/** The fields that an `expand` parameter needs fetched. */
export function selectExpansions(resource: Resource, names: readonly string[]): FieldTree {
  const isAsked = (field: Field): boolean => expansionsIn([field]).some((name) => names.includes(name));
  const all = names.includes(VERSIONED) ? selectFields(resource, ['*all']).keys() : [];
  return treeOf([...all, ...[...resource.fields.values()].filter(isAsked)]);
}

export function isComments(field: Field): boolean {
  return fieldId(field) === 'comment';
}

/** An issue holds only a page of its comments, whether or not the connector says so. */
export function withCommentEntries(given: FieldFile): FieldFile {
  if (given.path !== 'fields.comment' || given.entries) return given;
  return { ...given, entries: { at: 'comments', totals: ['total', 'maxResults'] } };
}

/** The `fields` to ask for. Never none, which would mean the backend's default. */
export function fieldIds(fields: FieldTree): string[] {
  const known = idsByTree.get(fields);
  if (known) return known;
  const ids = new Set<string>();
  for (const field of fields.keys()) ids.add(fieldId(field) ?? 'key');
  if (ids.size > 1) ids.delete('key');
  const list = ids.size > 0 ? [...ids] : ['key'];
  idsByTree.set(fields, list);
  return list;
}

/** Reads a `fields` parameter. Exclusions alone start from `usual`. */
export function selectFields(resource: Resource, names: readonly string[], usual = '*navigable'): FieldTree {
  const [only] = names;
  if (only === undefined || names.length > 1 || only.length > 64 || only.startsWith('-'))
    return select(resource, names, usual);
  const known = selections.get(resource) ?? new Map<string, FieldTree>();
  const tree = known.get(only) ?? select(resource, names, usual);
  if (known.size < MAX_REMEMBERED) selections.set(resource, known.set(only, tree));
  return tree;
}

function select(resource: Resource, names: readonly string[], usual: string): FieldTree {
  const excluded = new Set(names.filter((name) => name.startsWith('-')).map((name) => name.slice(1)));
  const asked = new Set(names.length > 0 && excluded.size === names.length ? [usual] : names);
  const all = asked.has('*all');
  const navigable = asked.has('*navigable');
  return treeOf(
    [...resource.fields.values()].filter((field) => {
      const id = fieldId(field);
      return (
        id !== undefined && !excluded.has(id) && (all || asked.has(id) || (navigable && !NOT_NAVIGABLE.includes(id)))
      );
    }),
  );
}
