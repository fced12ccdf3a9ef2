import { treeOf, type CheckedCall, type FieldTree } from '../call/call.ts';
import {
  mapLeaves,
  NO_ORDER,
  plainTerm,
  termsIn,
  type Filter,
  type NamedValue,
  type Query,
  type Term,
} from '../call/query.ts';
import { isRejection, START, type Position, type RawPage } from '../call/source.ts';
import type { Field } from '../connector/model.ts';
import { decide, type Predicate } from '../plan/predicate.ts';
import type { JsonObject } from '../shape/json.ts';
import { BackendFault, Fault } from '../wire/fault.ts';
import { withVisibleNamed } from './among-visible.ts';
import { isOpenChoice, noSuchValue, unlisted } from './choices.ts';
import type { Exchange } from './exchange.ts';
import { markChecked } from './marks.ts';
import { findVisible } from './records.ts';
import { checkReferredNames } from './referred-names.ts';
import { partialRowOf } from './row.ts';

const PROBE_ROWS = 100;

/**
 * Runs a list's query so that a name which is missing and one which is hidden give the same answer. Jira, for example,
 * refuses `project = X` if there is no project X, and gives no rows if X is only hidden.
 */
export class QueryRunner {
  readonly #exchange: Exchange;
  #call: CheckedCall;
  #namesChecked = false;

  constructor(exchange: Exchange, call: CheckedCall) {
    this.#exchange = exchange;
    this.#call = call;
  }

  async fetch(fields: FieldTree, at: Position, size: number): Promise<RawPage> {
    const { filter: asked, rows } = this.#call;
    if (this.#namesChecked) return this.#run(fields, at, size);
    this.#namesChecked = true;
    await this.#nameVisibleRecords();
    await this.#leaveOutHiddenRecords();
    await this.#refuseUnlisted();
    const page = await this.#run(fields, at, size);
    if (rows === undefined || this.#exchange.services.offline) return page;
    await checkReferredNames(this.#exchange, this.#call, valuesIn(asked?.where), {
      rows: isFirst(at) ? page.records.map(({ raw }) => raw).filter((raw) => this.#passes(raw, rows)) : undefined,
      isOnVisibleRow: (value) => this.#isOnVisibleRow(value, rows),
      exists: ({ probe }) => this.#accepts([probe]),
    });
    return page;
  }

  async #run(fields: FieldTree, at: Position, size: number): Promise<RawPage> {
    const { source, decision } = this.#exchange;
    const first = await source.list(this.#call, fields, at, size);
    if (!isRejection(first)) return first;

    const { filter, rows } = this.#call;
    const [own, all] = [valuesIn(filter?.where), valuesIn(filter?.scope, filter?.where)];
    const missing = await this.#refusedAmong(all, ({ probe }) => probe);
    const listed = own.find((one) => isOpenChoice(this.#exchange, one) && missing.some(({ key }) => key === one.key));
    if (listed) throw noSuchValue(this.#exchange, listed);
    this.#leaveOut(missing, ({ values }) => values);
    const second = missing.length > 0 ? await source.list(this.#call, fields, at, size) : first;
    if (!isRejection(second)) return second;
    // A plain argument cannot be tried alone. Where rows are hidden, its value may be one that only they would have.
    if (!second.named || rows === true || !isFirst(at)) throw await this.#explained(second.fault);
    decision.note = 'the backend refused a filter, which is taken for no rows';
    return { records: [], next: undefined };
  }

  async #nameVisibleRecords(): Promise<void> {
    const { filter, rows } = this.#call;
    const run = (call: CheckedCall): QueryRunner => new QueryRunner(this.#exchange, call);
    if (!filter?.where || termsIn(filter.where).every(({ amongVisible }) => amongVisible === undefined)) return;
    const where = await withVisibleNamed(this.#exchange, this.#call, filter.where, run);
    this.#call = markChecked({ ...this.#call, filter: { ...filter, where } }, rows);
  }

  async #leaveOutHiddenRecords(): Promise<void> {
    const hidden = [];
    for (const named of termsIn(this.#call.filter?.where).flatMap(({ records }) => records)) {
      const resource = this.#exchange.resource(named.resource);
      if (!(await findVisible(this.#exchange, this.#call, resource, named.id))) hidden.push(named);
    }
    this.#leaveOut(hidden, ({ records }) => records);
  }

  /** A value that the agent cannot list is still one that it knows of, if a visible row has it. */
  async #refuseUnlisted(): Promise<void> {
    const { filter, rows } = this.#call;
    if (rows === undefined || this.#exchange.services.offline) return;
    for (const value of await unlisted(this.#exchange, this.#call, valuesIn(filter?.where))) {
      if (!(await this.#isOnVisibleRow(value, rows))) throw noSuchValue(this.#exchange, value);
    }
  }

  async #isOnVisibleRow({ key, probe, chosen }: NamedValue, rows: Predicate): Promise<boolean> {
    const [exchange, call] = [this.#exchange, this.#call];
    const where = { ...plainTerm(chosen?.rows ?? probe), values: [{ key, probe }] };
    const filter = { scope: call.filter?.scope, where, order: NO_ORDER };
    const runner = new QueryRunner(exchange, markChecked({ ...call, filter }, rows));
    const { stored } = exchange.slice('list', call.operation.resource);
    const fields = treeOf([...this.#ids(), ...stored]);
    let at: Position | undefined = START;
    for (let read = 0; at && read < exchange.services.limits.scanRows; read += PROBE_ROWS) {
      const page = await runner.fetch(fields, at, PROBE_ROWS);
      if (page.records.some(({ raw }) => this.#passes(raw, rows))) return true;
      at = page.next;
    }
    return false;
  }

  #passes(raw: JsonObject, rows: Predicate): boolean {
    return decide(rows, partialRowOf(raw, this.#exchange.slice('list', this.#call.operation.resource).stored)) === true;
  }

  /** The backend's refusal, with a cause. No value in the query is missing by now, so that depends on no record. */
  async #explained(fault: Fault): Promise<Fault> {
    const { filter } = this.#call;
    const { language } = this.#exchange.upstream.dialect.api;
    if (!filter || !language?.explain || !(fault instanceof BackendFault)) return fault;
    const [refused] = await this.#refusedAmong(termsIn(filter.where), ({ native }) => native, 1);
    const message = `${fault.message} ${language.explain(refused, filter)}`.trim();
    return new BackendFault(new Fault(fault.code, message, { why: fault.why }), fault.said);
  }

  /** Those whose term the backend refuses, found by halving. It stops once it has `most`. */
  async #refusedAmong<T>(all: readonly T[], termOf: (one: T) => unknown, most = Infinity): Promise<T[]> {
    if (all.length === 0 || most === 0 || (await this.#accepts(all.map(termOf)))) return [];
    if (all.length === 1) return [...all];
    const half = all.length >> 1;
    const first = await this.#refusedAmong(all.slice(0, half), termOf, most);
    return [...first, ...(await this.#refusedAmong(all.slice(half), termOf, most - first.length))];
  }

  async #accepts(terms: readonly unknown[]): Promise<boolean> {
    const filter: Filter = { where: { kind: 'or', of: terms.map((one) => plainTerm(one)) }, order: NO_ORDER };
    const call = markChecked({ ...this.#call, filter });
    return !isRejection(await this.#exchange.source.list(call, treeOf(this.#ids()), START, 1));
  }

  #ids(): Field[] {
    return [...this.#call.operation.resource.fields.values()].filter(({ always }) => always);
  }

  /** Makes each term that names one of these act as if no row had it. */
  #leaveOut(gone: readonly { key: string }[], namedBy: (term: Term) => readonly { key: string }[]): void {
    const { filter, rows } = this.#call;
    const { language } = this.#exchange.upstream.dialect.api;
    if (!filter || !language || gone.length === 0) return;
    const keys = new Set(gone.map(({ key }) => key));
    const [scope, where] = [filter.scope, filter.where].map(
      (query) =>
        query &&
        mapLeaves(query, (term, negated) => {
          if (term.kind === 'search' || !namedBy(term).some(({ key }) => keys.has(key))) return term;
          const values = term.values.filter(({ key }) => !keys.has(key));
          return { ...term, values, native: language.without(term, keys, negated) };
        }),
    );
    this.#call = markChecked({ ...this.#call, filter: { ...filter, scope, where } }, rows);
  }
}

function isFirst({ offset, cursor, link }: Position): boolean {
  return offset === 0 && (cursor ?? link) === undefined;
}

/** Each value that these queries name, once. */
function valuesIn(...queries: (Query | undefined)[]): NamedValue[] {
  const all = queries.flatMap(termsIn).flatMap(({ values }) => values);
  return [...new Map(all.map((value) => [value.key, value])).values()];
}
