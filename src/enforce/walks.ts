// A query can read other records through a reference, as `caller_id.name` does. Each such record is decided as a `get`.
import { NO_FIELDS, type CheckedCall, type FieldTree } from '../call/call.ts';
import type { FieldPath } from '../call/query.ts';
import type { Field } from '../connector/model.ts';
import { readField } from '../connector/value.ts';
import { valueAt, type JsonObject } from '../shape/json.ts';
import { project } from './project.ts';
import type { FieldVisibility } from '../shape/view.ts';
import { maskFires } from './shape-record.ts';
import type { Exchange } from './exchange.ts';
import { markChecked } from './marks.ts';
import { planRelated } from './related.ts';
import { distinct } from './row.ts';

/** Where a path leads from one row: to a field that the agent can see, to an empty reference, or out of its sight. */
export type WalkEnd = { readonly record: JsonObject; readonly visibility: FieldVisibility } | 'unset' | 'hidden';

/** These fields, and those that the paths read. */
export function withPaths(fields: FieldTree, paths: readonly (readonly Field[])[]): FieldTree {
  if (paths.length === 0) return fields;
  const tree = new Map(fields);
  for (const [first, ...rest] of paths) {
    if (first) tree.set(first, withPaths(tree.get(first) ?? NO_FIELDS, rest.length > 0 ? [rest] : []));
  }
  return tree;
}

/** Decides on the records that these paths reach from these rows, which were fetched with them. */
export async function followWalks(
  exchange: Exchange,
  call: CheckedCall,
  paths: readonly FieldPath[],
  rows: readonly JsonObject[],
): Promise<(row: JsonObject, path: FieldPath) => WalkEnd> {
  const fields = distinct(paths.map(([first]) => first)).map(asPlain);
  const walking = markChecked({ ...call, fields: withPaths(NO_FIELDS, paths) });
  const shown = await planRelated(exchange, walking, paths.length > 0 ? rows.map((raw) => ({ raw, fields })) : []);
  return (row, [first, ...rest]) => {
    let end = { record: row, visibility: asPlain(first) };
    for (const next of rest) {
      const { field } = end.visibility;
      if (maskFires(end.record, end.visibility)) return 'hidden';
      if (readField(field, end.record) === '') return 'unset';
      // A missing record counts as a hidden one, or the answer would tell them apart.
      const record = referredBy(field, end.record);
      const visibility = record && shown.get(record)?.find((one) => one.field === next);
      if (!record || !visibility || visibility.mask) return 'hidden';
      end = { record, visibility };
    }
    return end;
  };
}

function asPlain(field: Field): FieldVisibility {
  return { field, mask: undefined, patterns: [] };
}

function referredBy({ path, shape }: Field, record: JsonObject): JsonObject | undefined {
  let found: JsonObject | undefined;
  project(valueAt(record, path), shape, { link: () => undefined, embedded: (_resource, raw) => (found ??= raw) });
  return found;
}
