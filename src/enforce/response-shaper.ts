import type { Call, CheckedCall } from '../call/call.ts';
import type { ShapedRecord } from '../call/protocol.ts';
import type { Field, Resource } from '../connector/model.ts';
import type { Mask } from '../plan/restriction.ts';
import { isObject, valueAt, type Json, type JsonObject } from '../shape/json.ts';
import { maskValue } from '../shape/mask-value.ts';
import type { Pattern } from '../shape/patterns.ts';
import type { FieldVisibility, View } from '../shape/view.ts';
import { shapeRecord, type Shaper } from './shape-record.ts';
import { withCopiedMasks } from './copied-masks.ts';
import { entriesAreRestricted, withVisibleEntries } from './entries.ts';
import type { Exchange } from './exchange.ts';
import { withMaskedSize } from './file-size.ts';
import { fileHolders } from './file-view.ts';
import { recordRelease } from './history.ts';
import { markReleased } from './marks.ts';
import { People } from './people.ts';
import { referredAreRestricted, withVisibleReferred } from './referred.ts';
import { planRelated, type Showing } from './related.ts';

/** A record that has passed the row test, with its plan's view. */
export interface Passed extends Showing {
  readonly view: View;
}

/** Shapes the records of one reply, and keeps count of what leaves in them. */
export class ResponseShaper implements Shaper {
  readonly #exchange: Exchange;
  readonly #call: CheckedCall;
  readonly #released: Set<Field> | undefined;
  readonly #people: People;
  #related: ReadonlyMap<JsonObject, readonly FieldVisibility[]> | undefined;

  constructor(exchange: Exchange, call: CheckedCall) {
    this.#exchange = exchange;
    this.#call = call;
    this.#people = new People(exchange, call.operation);
    this.#released = exchange.counters.some(({ released }) => released) ? new Set() : undefined;
  }

  /**
   * Shapes records, and commits the labels of all that is in them. `patterns` act on every field: they are those of the
   * parent's field that has the same data. `judged` is a field whose entries the caller has already filtered.
   */
  async shape(
    passed: readonly Passed[],
    { patterns = [], judged }: { patterns?: readonly Pattern[]; judged?: Field } = {},
  ): Promise<ShapedRecord[]> {
    const exchange = this.#exchange;
    const records = await this.#withReferred(await this.#withEntries(passed, judged));
    const related = await planRelated(exchange, this.#call, records);
    this.#related = related;
    exchange.decision.enter('shape');
    // The rows of a list share one array of fields.
    const shown = new Map<Passed['fields'], Passed['fields']>();
    const shaped = records.map(({ raw, fields }) => {
      if (!shown.has(fields)) shown.set(fields, withCopiedMasks(exchange, fields));
      const record = shapeRecord(raw, shown.get(fields) ?? [], this);
      const masked = patterns.length > 0 ? maskValue(record, patterns) : record;
      return markReleased(isObject(masked) ? masked : {});
    });
    const released = this.#released;
    if (released) await recordRelease(exchange, () => [...released, ...this.#people.released]);
    return this.#withSizes(records, shaped);
  }

  link(url: string): string | undefined {
    return linkFor(this.#exchange, url);
  }

  personal(text: string, key?: string): string | undefined {
    return this.#people.shown(text, key);
  }

  placeholder(field: Field, text: string): Json | undefined {
    return this.#exchange.upstream.dialect.api.codec.placeholder?.(field, text, this.#call);
  }

  released(field: Field, masked: Mask | 'pattern' | undefined): void {
    if (masked) this.#exchange.decision.counts.values_masked++;
    if (masked !== 'full') this.#released?.add(field);
  }

  mistyped({ name, type }: Field): void {
    const { decision } = this.#exchange;
    (decision.omitted ??= new Set()).add(name);
    decision.note = `\`${name}\` is left out, as the backend did not return it as a ${type}`;
  }

  embedded(name: string, record: JsonObject): JsonObject | undefined {
    const fields = this.#related?.get(record);
    const resource = this.#exchange.resource(name);
    // Only the reply's own records have their entries judged.
    const shown = fields?.filter(
      ({ field }) => !this.#isJudged(resource, field) && !referredAreRestricted(this.#exchange, field),
    );
    return shown && shapeRecord(record, withCopiedMasks(this.#exchange, shown), this);
  }

  /** Whether a field's entries are shaped one by one. Files are, as they take their parent's masks. */
  #isJudged(resource: Resource, field: Field): boolean {
    return fileHolders(this.#exchange, resource).includes(field) || entriesAreRestricted(this.#exchange, field);
  }

  async #withReferred(passed: readonly Passed[]): Promise<readonly Passed[]> {
    let records = passed;
    for (const field of this.#call.fields.keys()) {
      if (field.path.length === 0 || !referredAreRestricted(this.#exchange, field)) continue;
      const raws = records.map(({ raw }) => raw);
      const left = await withVisibleReferred(this.#exchange, this.#call, field, raws);
      records = records.map((record, at) => ({ ...record, raw: left[at] ?? {} }));
    }
    return records;
  }

  async #withSizes([file]: readonly Passed[], shaped: ShapedRecord[]): Promise<ShapedRecord[]> {
    const { resource, kind, content } = this.#call.operation;
    if (!resource.file || kind !== 'get' || content || !file || !shaped[0] || shaped.length > 1) return shaped;
    return [markReleased(await withMaskedSize(this.#exchange, this.#call, resource, { ...file, shaped: shaped[0] }))];
  }

  async #withEntries(passed: readonly Passed[], judged: Field | undefined): Promise<readonly Passed[]> {
    const exchange = this.#exchange;
    const { resource, part } = this.#call.operation;
    const restricted: Field[] = [];
    for (const field of resource.fields.values()) {
      if (!field.entries || field === judged || passed.every(({ raw }) => valueAt(raw, field.path) === undefined))
        continue;
      if (this.#isJudged(resource, field)) restricted.push(field);
    }
    if (restricted.length === 0) return passed;
    const shaper = { link: () => undefined, embedded: () => undefined, released: this.released.bind(this) };
    const records: Passed[] = [];
    for (const record of passed) {
      let { raw } = record;
      for (const { field, mask } of record.fields) {
        if (mask || !restricted.includes(field)) continue;
        raw = await withVisibleEntries(exchange, this.#call, raw, {
          field,
          parent: record.view,
          many: part !== 'entry',
          shaper,
        });
      }
      records.push({ ...record, raw });
    }
    return records;
  }
}

/** A backend's URL as the agent can follow it, or `undefined` to leave it out. */
export function linkFor({ upstream, connection, base }: Exchange, url: string): string | undefined {
  const path = upstream.dialect.api.codec.link(url, connection.origin);
  return path === undefined ? undefined : base + path;
}

/** The fields of a view that the call asks for and a record can have. */
export function wanted(view: View, { fields }: Call): FieldVisibility[] {
  const shown: FieldVisibility[] = [];
  for (const visibility of view.values()) {
    const { field } = visibility;
    if (field.path.length > 0 && (field.always || fields.has(field))) shown.push(visibility);
  }
  return shown;
}

/** The fields whose values must be fetched to show these. */
export function toFetch(shown: readonly FieldVisibility[]): Field[] {
  return shown.filter(({ mask }) => mask !== 'full').map(({ field }) => field);
}
