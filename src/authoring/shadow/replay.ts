import type { Bundle } from '../../bundle/bundle.ts';
import type { Config } from '../../config/config.ts';
import type { Call, FieldTree } from '../../call/call.ts';
import type { RawRecord, Source } from '../../call/source.ts';
import type { Exchange } from '../../enforce/exchange.ts';
import { countedFields } from '../../enforce/history.ts';
import { distinct } from '../../enforce/row.ts';
import { readChangeValue } from '../../plan/write.ts';
import { Fault } from '../../wire/fault.ts';
import { NO_BODY } from '../../wire/http.ts';
import type { Series } from '../../store/store.ts';
import { meaningOf } from '../analysis/grant.ts';
import { runOffline, type OfflineResult } from '../dry-run/pipeline.ts';
import type { MemoryHistory } from '../dry-run/memory-store.ts';
import { otherKey, type Observation } from './observe.ts';

/** How a replay ends when the candidate needs something that the enforced call did not fetch. */
export const UNOBSERVED = 'unavailable';

/** Takes an observed call through the pipeline again, under the candidate and with no way to the backend or the store. */
export function replay(
  config: Pick<Config, 'upstreams' | 'limits'>,
  bundle: Bundle,
  seen: Observation,
  memory: MemoryHistory,
): Promise<OfflineResult> {
  const { request, principal, clock } = seen.exchange;
  return runOffline({
    config,
    bundle,
    principal: principal.name,
    // A replay takes no memory budget: the real call has ended, so nothing would release it.
    request: { ...request, reserve: undefined },
    clock,
    history: memory.at(clock.now, (series) => observedTally(series, bundle, seen)),
    send: async () => ({ status: 204, headers: [], body: NO_BODY }),
    tap: (call, exchange) => replayed(call, exchange, seen),
  });
}

/** A counter that both bundles define alike has the value that the enforced call read. */
function observedTally({ id, name }: Series, candidate: Bundle, { exchange }: Observation): number | undefined {
  const meanings = (bundle: Bundle): string => {
    const { principal } = exchange;
    return [bundle.owner, bundle.agents.get(principal.name)]
      .flatMap((tier) => tier?.counters.filter((counter) => counter.name === name) ?? [])
      .map((counter) => meaningOf(counter, { bundle, principal }))
      .join();
  };
  return meanings(candidate) === meanings(exchange.bundle) ? exchange.decision.tallies?.get(id) : undefined;
}

function replayed(call: Call, exchange: Exchange, seen: Observation): Call {
  // Shaping is most of a call's cost, and decides nothing unless a counter counts what is released.
  const shapes = exchange.counters.some(({ released }) => released);
  exchange.source = observedSource(exchange, call, seen, shapes);
  const fields = new Map([...call.fields].filter(([{ name }]) => shapes && seen.fields?.has(name)));
  // Nothing is sent, so the record's own id is not needed, and may not have been fetched.
  const operation = {
    ...call.operation,
    arguments: call.operation.arguments.map((one) => ({ ...one, canonical: undefined })),
  };
  return { ...call, operation, fields, page: call.page && { limit: call.page.limit, start: { offset: 0 } } };
}

/** A backend that has what the enforced call saw, and nothing else. */
function observedSource(exchange: Exchange, { operation }: Call, seen: Observation, shapes: boolean): Source {
  if (operation.resource.file) throw lacking('the file and its parent');
  const missing = (): string[] => unobserved(exchange, operation, seen);
  const own = (): RawRecord[] => {
    if (!seen.fields && operation.kind === 'get') throw lacking('the record');
    if (missing().length > 0) throw lacking(missing().join(', '));
    return seen.fields ? seen.records : [{ raw: {} }];
  };
  const other = (key: string, fields: FieldTree): RawRecord | undefined => {
    const known = seen.others.get(key);
    if (!known || [...fields.keys()].some(({ name }) => !known.fields.has(name))) throw lacking('another record');
    return known.record;
  };
  const done = async (): Promise<void> => undefined;
  let spelt = 0;
  return {
    list: async () => ({
      records: shapes && !operation.field && missing().length === 0 ? seen.records : [],
      next: undefined,
    }),
    get: async () => (operation.field ? [{ raw: {} }] : own()),
    lookUp: async (_call, lookUp, fields) =>
      lookUp === operation.lookUp ? own()[0] : other(lookUp.operation.name, fields),
    getMany: async (_call, resource, refs, fields) =>
      refs.map((ref) => (operation.kind === 'write' ? other(otherKey(resource, ref), fields) : undefined)),
    entries: async () => undefined,
    findOne: async (_call, resource, field, value) => other(otherKey(resource, { [field.name]: value }), new Map()),
    async spell(call, needed) {
      const known = seen.changes[spelt++];
      const changes = call.changes.map((change, at) => ({ ...change, wire: known?.[at]?.wire ?? change.wire }));
      const unresolved = changes.find((change) => needed.has(change.field) && readChangeValue(change) === undefined);
      if (unresolved) throw lacking(`the value given for ${unresolved.field.name}`);
      return changes;
    },
    connect: async () => undefined,
    prepare: () => ({ method: 'POST', path: '/', headers: {} }),
    write: async () => ({ status: 204, record: undefined, empty: true }),
    content: () => Promise.reject(lacking('the file')),
    info: async () => ({ raw: {} }),
    catalog: async () => new Map(),
    server: {
      listen: () => () => undefined,
      subscribe: done,
      unsubscribe: done,
      setLogLevel: done,
      close: done,
      complete: async () => ({ values: [], more: false }),
    },
  };
}

/** The fields that the candidate's rules read, and the enforced call did not ask for. */
function unobserved(exchange: Exchange, { resource }: Call['operation'], seen: Observation): string[] {
  const { actions } = exchange.decision;
  const read = (actions.includes('list') ? actions : [...actions, 'get']).flatMap((action) => {
    const slice = exchange.slice(action, resource);
    return [slice.stored, slice.after, countedFields(exchange, slice, actions.includes(action))];
  });
  return distinct(...read).flatMap(({ name }) => (seen.fields?.has(name) ? [] : [name]));
}

function lacking(what: string): Fault {
  return new Fault(UNOBSERVED, '', { why: `needs ${what}, which the enforced call did not fetch` });
}
