import { treeOf, type CheckedCall } from '../call/call.ts';
import { NO_ORDER, termsIn, type Query, type Term } from '../call/query.ts';
import { START, type Position } from '../call/source.ts';
import type { Field } from '../connector/model.ts';
import { argumentWith } from '../connector/operation.ts';
import { readField } from '../connector/value.ts';
import { valueAt, withValueAt, type JsonObject } from '../shape/json.ts';
import type { FieldVisibility } from '../shape/view.ts';
import { maskFires } from './shape-record.ts';
import { visiblePassages } from '../shape/visible-text.ts';
import { findDoubts } from './doubts.ts';
import { entriesIn, fetchEntries, withEntries } from './entries.ts';
import type { Exchange } from './exchange.ts';
import { markChecked } from './marks.ts';
import type { CheckedQuery } from './query.ts';
import { QueryRunner } from './query-names.ts';
import { idFieldsOf, refTo } from './records.ts';

/** The rows that one request asks about. Their ids must fit in a URL. */
const BATCH = 50;

/**
 * Decides which rows may return from a query that reads pattern-masked fields. Whether a row matched could depend on the
 * very text that a mask hides, so it returns only if the query is true of it whatever that text is.
 *
 * For each row, a term is in doubt if it reads masked or missing text and the visible text does not settle it, or if
 * `findDoubts` names it. The backend is then asked whether the row still matches with every such term taken at its worst.
 */
export class MaskedSearch {
  readonly #exchange: Exchange;
  readonly #call: CheckedCall;
  readonly #scanned: readonly FieldVisibility[];
  readonly #query: CheckedQuery;
  /** The rows that came without some of the text, each with the rest fetched. */
  readonly #completed = new WeakMap<JsonObject, JsonObject>();
  readonly #allowed = new WeakSet<JsonObject>();

  constructor(exchange: Exchange, call: CheckedCall, query: CheckedQuery) {
    this.#exchange = exchange;
    this.#call = call;
    this.#scanned = query.scanned;
    this.#query = query;
  }

  /** Decides on these rows. */
  async prepare(rows: readonly JsonObject[]): Promise<void> {
    await this.#complete(rows);
    const { where } = this.#call.filter ?? {};
    const terms = termsIn(where);
    const doubtsOf = await findDoubts(this.#exchange, this.#call, this.#query, rows);
    const alike = new Map<string, { doubted: readonly Term[]; rows: JsonObject[] }>();
    for (const row of rows) {
      const doubted = this.#doubted(this.#completed.get(row) ?? row, terms, doubtsOf(row));
      if (doubted?.length === 0) this.#allowed.add(row);
      if (!doubted?.length) continue;
      const key = doubted.map((term) => terms.indexOf(term)).join();
      if (!alike.get(key)?.rows.push(row)) alike.set(key, { doubted, rows: [row] });
    }
    for (const { doubted, rows } of alike.values()) {
      const rest = where && atWorst(where, doubted, false);
      if (typeof rest !== 'object') continue;
      for (let at = 0; at < rows.length; at += BATCH) await this.#allowMatching(rest, rows.slice(at, at + BATCH));
    }
  }

  allows(row: JsonObject): boolean {
    return this.#allowed.has(row);
  }

  /** The terms whose truth for this row could depend on what is hidden. `undefined` if more than terms do. */
  #doubted(record: JsonObject, terms: readonly Term[], known: readonly Term[]): Term[] | undefined {
    const { language } = this.#exchange.upstream.dialect.api;
    const doubted = new Set(known);
    for (const one of this.#scanned) {
      const { field } = one;
      const lacks = this.#lacks(record, field);
      if (!lacks && !entriesIn(record, field)?.partial && !maskFires(record, one)) continue;
      if (this.#query.opaque.includes(field)) return undefined;
      const visible = { passages: visiblePassages(record, one), isSet: !lacks };
      for (const term of terms) {
        if (!term.reads.some(([first]) => first === field)) continue;
        if (term.reads.flat().length > 1 || !language?.settles(term, visible)) doubted.add(term);
      }
    }
    return [...doubted];
  }

  async #allowMatching(where: Query, rows: readonly JsonObject[]): Promise<void> {
    const [exchange, call] = [this.#exchange, this.#call];
    const [id] = idFieldsOf(exchange, call.operation.resource);
    if (!id) return;
    const byId = new Map(rows.map((row) => [String(readField(id, row)), row]));
    const scope = exchange.upstream.dialect.api.language?.oneOf(id, [...byId.keys()])?.where;
    if (!scope) return;
    const runner = new QueryRunner(exchange, markChecked({ ...call, filter: { scope, where, order: NO_ORDER } }));
    let at: Position | undefined = START;
    for (let requests = 0; at && requests < rows.length; requests++) {
      const page = await runner.fetch(treeOf([id]), at, rows.length);
      for (const { raw } of page.records) {
        const row = byId.get(String(readField(id, raw)));
        if (row) this.#allowed.add(row);
      }
      at = page.next;
    }
  }

  /** Fetches the text that these rows lack, as far as the connector can. */
  async #complete(rows: readonly JsonObject[]): Promise<void> {
    const [exchange, call] = [this.#exchange, this.#call];
    const { resource } = call.operation;
    const fields = this.#scanned.map(({ field }) => field);
    const lacking = rows.filter((row) => fields.some((field) => this.#lacks(row, field)));
    const ids = idFieldsOf(exchange, resource);
    const refs = lacking.map((row) => refTo(ids, row));
    const found = refs.length > 0 ? await exchange.source.getMany(call, resource, refs, treeOf(fields)) : [];
    for (const [index, row] of lacking.entries()) {
      const whole = found[index]?.raw;
      if (!whole) continue;
      const read = (field: Field) =>
        valueAt(whole, field.path) ?? valueAt(row, field.path) ?? (isUnset(whole, field) ? null : undefined);
      this.#completed.set(
        row,
        fields.reduce((record, field) => withValueAt(record, field.path, read(field)), row),
      );
    }
    for (const row of rows) {
      for (const field of fields) {
        const record = this.#completed.get(row) ?? row;
        const entries = entriesIn(record, field)?.partial && (await fetchEntries(exchange, call, row, field));
        if (entries) this.#completed.set(row, withEntries(record, field, entries, entries.length));
      }
    }
  }

  /** A row without an optional field has it unset only if the backend was asked for that field by name. */
  #lacks(row: JsonObject, { path, optional }: Field): boolean {
    return valueAt(row, path) === undefined && !(optional && argumentWith(this.#call.operation, 'fields'));
  }
}

function isUnset(record: JsonObject, { path, optional }: Field): boolean {
  return optional || valueAt(record, path) === null;
}

/** The query with each of these terms taken the way that makes it harder to match. */
function atWorst(query: Query, doubted: readonly Term[], negated: boolean): Query | boolean {
  if (query.kind === 'search') return negated;
  if (query.kind === 'term') return doubted.includes(query) ? negated : query;
  if (query.kind === 'not') {
    const of = atWorst(query.of, doubted, !negated);
    return typeof of === 'boolean' ? !of : { kind: 'not', of };
  }
  const parts = query.of.map((part) => atWorst(part, doubted, negated));
  const decisive = query.kind === 'or';
  const of = parts.filter((part) => typeof part !== 'boolean');
  return parts.includes(decisive) ? decisive : of.length === 0 ? !decisive : { kind: query.kind, of };
}
