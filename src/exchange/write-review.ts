import type { Field } from '../connector/model.ts';
import { plainText, readValue } from '../connector/value.ts';
import type { WriteCall } from '../dialects/call.ts';
import type { UpstreamRequest } from '../dialects/http.ts';
import type { ShapedWrite } from '../plan/write.ts';
import { valueAt, type Json, type JsonObject } from '../shape/json.ts';
import { titleOf } from './row.ts';
import type { Review } from './snapshot.ts';

/** A held write in the words that an approver needs. */
export function reviewOf(
  call: WriteCall,
  { changes, dropped, clamped }: ShapedWrite,
  record: JsonObject | undefined,
  { method, path, body }: UpstreamRequest,
): Partial<Review> {
  const storedText = (field: Field): string | undefined => {
    const wire = record && field.type !== 'json' && field.path.length > 0 ? valueAt(record, field.path) : undefined;
    return wire === undefined ? undefined : textOf(field, wire);
  };
  return {
    record: record && titleOf(call.resource, record, false),
    changes: changes.map(({ field, operation, wire }) => ({
      field: field.name,
      operation,
      stored: storedText(field),
      proposed: textOf(field, field.type === 'set' && operation !== 'set' ? [wire] : wire),
    })),
    dropped: dropped.map(({ name }) => name),
    clamped: [...clamped],
    request: { method, path, body: body?.toString() },
  };
}

function textOf(field: Field, wire: Json): string {
  // Policy's reading of these is rounded or numeric; a person should see them as they are written.
  if (wire === null || field.type === 'long' || field.type === 'datetime') {
    return plainText(field.value.map((path) => valueAt(wire, path)).find((inner) => inner !== undefined) ?? wire);
  }
  const value = readValue(field, wire);
  return typeof value === 'object' ? value.join(', ') : String(value ?? JSON.stringify(wire));
}
