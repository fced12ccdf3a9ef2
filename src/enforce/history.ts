import { countedValue } from '../connector/input.ts';
import { dominates } from '../connector/label.ts';
import { fieldsNamed, type Field, type Value } from '../connector/model.ts';
import type { Row } from '../plan/predicate.ts';
import { recordFieldsOf, type Counter } from '../policy/counter.ts';
import type { Context } from '../policy/evaluate.ts';
import type { Slice } from '../policy/slice.ts';
import type { History, HistoryEvent, Series } from '../store/store.ts';
import { digest } from './digest.ts';
import type { Exchange, Input } from './exchange.ts';

/** One action on one record, or on a collection. */
export interface Subject {
  readonly slice: Slice;
  readonly input: Input;
  readonly row: Row | undefined;
}

export interface RowSubject extends Subject {
  readonly row: Row;
}

/** The counters' values by series. */
export type Tallies = ReadonlyMap<string, number>;

function isRead({ name, tier }: Counter, slice: Slice): boolean {
  return slice.counters[tier].includes(name);
}

function covers(
  { upstreams, resources, actions }: Counter,
  upstream: string,
  resource: string,
  action: string,
): boolean {
  return (
    (upstreams?.includes(upstream) ?? true) &&
    (resources?.includes(resource) ?? true) &&
    (actions?.includes(action) ?? true)
  );
}

function isFed(counter: Counter, { upstream }: Exchange, { action, resource }: Slice): boolean {
  return !counter.released && covers(counter, upstream.name, resource.name, action);
}

/** The fields of the record that the counters which a slice reads, or which its action feeds, are keyed by or add up. */
export function countedFields(exchange: Exchange, slice: Slice, feeding = true): Field[] {
  const names = exchange.counters.flatMap((counter) => {
    if (feeding && isFed(counter, exchange, slice)) return [...counter.per, ...counter.of];
    return isRead(counter, slice) ? counter.per : [];
  });
  return fieldsNamed(slice.resource, recordFieldsOf(names));
}

/** The arguments that the counters which an action feeds add up or tell apart. */
export function countsInput(exchange: Exchange, slice: Slice, name: string): boolean {
  return exchange.counters.some((counter) => counter.of.includes(`input.${name}`) && isFed(counter, exchange, slice));
}

/** A counter's series for this call. There is none if it is kept per record and the call has no one record. */
function seriesOf(counter: Counter, { principal, upstream }: Exchange, subject?: Subject): Series | undefined {
  const key = counter.per.map((part) => {
    if (part === 'agent') return principal.name;
    if (part === 'on_behalf_of') return principal.onBehalfOf?.toLowerCase() ?? [principal.name];
    const value = subject && readCountedValue(part, subject);
    return value === undefined ? undefined : [upstream.name, subject?.slice.resource.name, value];
  });
  if (key.includes(undefined)) return undefined;
  const { name, kind, per, tier, windowMs } = counter;
  return { id: digest([tier, tier === 'agent' && principal.name, name, kind, per, key]), name, kind, windowMs };
}

function readCountedValue(path: string, { slice, input, row }: Subject): Value | undefined {
  const [root, name = ''] = path.split('.');
  if (root !== 'input') return row?.get(name);
  const value = input.get(name);
  return value === undefined ? undefined : countedValue(slice.resource.inputs.get(name), value);
}

/** Every series that these subjects read, and that those among `acting` feed. */
export function seriesFor(exchange: Exchange, acting: readonly Subject[], consulted: readonly Subject[]): Series[] {
  const all = new Map<string, Series>();
  for (const counter of exchange.counters) {
    for (const subject of [...acting, ...consulted]) {
      const used =
        isRead(counter, subject.slice) || (acting.includes(subject) && isFed(counter, exchange, subject.slice));
      const series = used && seriesOf(counter, exchange, subject);
      if (series) all.set(series.id, series);
    }
  }
  return [...all.values()];
}

/** The counters that these subjects read. It feeds none. */
export async function readCounters(exchange: Exchange, subjects: readonly Subject[]): Promise<Tallies> {
  const series = seriesFor(exchange, [], subjects);
  if (series.length === 0) return new Map();
  const { history } = exchange.services.store;
  const read = await exchange.decision.during('store', () =>
    history.transact(series, (result) => ({ result, events: [] })),
  );
  return read === 'claim_lost' ? new Map() : read.result;
}

export function contextFor(exchange: Exchange, subject: Subject, tallies: Tallies): Context {
  const history = { owner: new Map<string, number>(), agent: new Map<string, number>() };
  for (const counter of exchange.counters.filter((one) => isRead(one, subject.slice))) {
    const value = tallies.get(seriesOf(counter, exchange, subject)?.id ?? '');
    if (value !== undefined) history[counter.tier].set(counter.name, value);
  }
  return { clock: exchange.clock, input: subject.input, sources: exchange.inputSources, history };
}

/** The events of one effect on one record. It counts once, however many of its actions a counter covers. */
export function eventsOf(exchange: Exchange, subjects: readonly Subject[]): HistoryEvent[] {
  return exchange.counters.flatMap((counter): HistoryEvent[] => {
    const subject = subjects.find(({ slice }) => isFed(counter, exchange, slice));
    const series = subject && seriesOf(counter, exchange, subject);
    if (!series) return [];
    if (counter.of.length === 0) return [{ series }];
    const value = counter.of.map((path) => readCountedValue(path, subject)).find((found) => found !== undefined);
    if (value === undefined) return [];
    // A negative amount would earn budget back.
    const add = (sum: number, one: Value): number => Math.min(sum + Math.max(Number(one) || 0, 0), 2 ** 40);
    if (counter.kind === 'sum') return [{ series, amount: [value].flat().reduce(add, 0) }];
    return (typeof value === 'object' ? value : [value]).map((item) => ({ series, item: digest(item) }));
  });
}

/** Commits an event to each counter of released labels that one of these fields is sensitive enough for. */
export async function recordRelease(exchange: Exchange, fields: () => Iterable<Field>): Promise<void> {
  if (!exchange.counters.some(({ released }) => released)) return;
  const { upstream, decision, services } = exchange;
  const resources = [...upstream.connector.resources.values()];
  const series = exchange.counters.flatMap((counter) => {
    const { released } = counter;
    const fires = (field: Field): boolean => {
      const resource = resources.find((one) => one.fields.get(field.name) === field)?.name ?? '';
      const covered = decision.actions.some((action) => covers(counter, upstream.name, resource, action));
      return covered && released !== undefined && dominates(field.sensitivity, released);
    };
    return (released && [...fields()].some(fires) && seriesOf(counter, exchange)) || [];
  });
  // A call counts once, although its query and its reply can each release a label.
  const fresh = series.filter(({ id }) => !decision.released.has(id));
  if (exchange.approval) exchange.approval.released.push(...fresh);
  else if (fresh.length > 0) await decision.during('store', () => countRelease(services.store.history, fresh));
  for (const { id } of fresh) decision.released.add(id);
}

/** Commits one event to each series. */
export async function countRelease(history: History, series: readonly Series[]): Promise<void> {
  await history.transact(series, () => ({ result: undefined, events: series.map((one) => ({ series: one })) }));
}
