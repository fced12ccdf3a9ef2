// Beside a masked text, the file's own size would give the length of what is masked. So it is measured after the masks.
import { BARE_CALL, type CheckedCall } from '../call/call.ts';
import type { Resource } from '../connector/model.ts';
import { readField } from '../connector/value.ts';
import { maskFile, readFileText } from '../shape/file-text.ts';
import { withValueAt, type JsonObject } from '../shape/json.ts';
import type { Pattern } from '../shape/patterns.ts';
import type { View } from '../shape/view.ts';
import { Fault } from '../wire/fault.ts';
import type { Exchange } from './exchange.ts';
import { sizeMasksOf } from './file-view.ts';
import { markChecked } from './marks.ts';

/** A larger file is not fetched. Its size is rounded up to a multiple of this. */
const MAX_MEASURED_BYTES = 1024 * 1024;
/** The most files that are fetched for one reply. */
const MAX_MEASURED = 20;

const measured = new WeakMap<Exchange, number>();

/** A shaped file with the size of the content that the agent would get, where its view leaves the stored size out. */
export async function withMaskedSize(
  exchange: Exchange,
  { base }: CheckedCall,
  resource: Resource,
  { raw, view, shaped }: { raw: JsonObject; view: View; shaped: JsonObject },
): Promise<JsonObject> {
  const [field, patterns] = [resource.file?.size, sizeMasksOf(view)];
  const stored = field && readField(field, raw);
  const operation = exchange.upstream.dialect.api.operations.find((one) => one.content && one.resource === resource);
  const [id, ...others] = operation?.arguments.filter(({ place }) => place === 'path') ?? [];
  const isServed = operation && id?.identifies && others.length === 0 && resource.parent !== undefined;
  if (!field || !patterns || typeof stored !== 'number' || !isServed || exchange.services.offline) return shaped;

  const call = markChecked({
    ...BARE_CALL,
    operation,
    base,
    arguments: { [id.key]: String(readField(id.identifies, raw)) },
  });
  const size = await measure(exchange, call, stored, patterns);
  if (size !== undefined) return withValueAt(shaped, field.path, size);
  (exchange.decision.omitted ??= new Set()).add(field.name);
  return shaped;
}

async function measure(
  exchange: Exchange,
  call: CheckedCall,
  stored: number,
  patterns: readonly Pattern[],
): Promise<number | undefined> {
  if (stored > MAX_MEASURED_BYTES) return Math.ceil(stored / MAX_MEASURED_BYTES) * MAX_MEASURED_BYTES;
  const count = measured.get(exchange) ?? 0;
  if (count === MAX_MEASURED) return undefined;
  measured.set(exchange, count + 1);
  try {
    const bytes = await exchange.source.content(call);
    if (bytes.length !== stored) return undefined;
    const text = readFileText(bytes);
    return text ? maskFile(text, patterns)?.bytes.length : stored;
  } catch (thrown) {
    if (thrown instanceof Fault) return undefined;
    throw thrown;
  }
}
