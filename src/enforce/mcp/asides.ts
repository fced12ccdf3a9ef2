// A server's logs, progress, questions and extra blocks have no fields, and can tell of anything that a call reads.
// So they reach the agent only where policy takes nothing from that call but the spans of its pattern masks.
import type { Call } from '../../call/call.ts';
import { isFeatureResource } from '../../codecs/mcp/operations.ts';
import type { Field, Resource } from '../../connector/model.ts';
import type { Operation } from '../../connector/operation.ts';
import { meet, type Restriction } from '../../plan/restriction.ts';
import { inputsOf } from '../../policy/schema.ts';
import type { Slice } from '../../policy/slice.ts';
import type { Pattern } from '../../shape/patterns.ts';
import type { Exchange } from '../exchange.ts';
import { boundsOf, staticPermissions } from '../permissions.ts';
import { distinct } from '../row.ts';
import { patternsOn, usable } from './grants.ts';

type Masks = readonly Pattern[] | undefined;

/** The masks for what the server says during this call, as far as the call has been judged. `undefined`: withhold it. */
export function masksOfCall(exchange: Exchange, call: Call): Masks {
  const { operation, input } = call;
  const { plan } = exchange.decision;
  const { kind, resource, lookUp } = operation;
  if (!plan) return masksOfOperation(exchange, operation);
  if ((plan.gate === 'defer' && !exchange.approval) || mayDropRows(exchange, call)) return undefined;
  if (kind !== 'write') return masksUnder(exchange, operation, plan.restriction);
  const reading = exchange.slice('get', resource);
  const gate = exchange.screen(reading, input);
  const strictest = staticPermissions(reading)?.strictest;
  const isSeen = gate.gate === 'admit' && (gate.rows === true || (lookUp && !reading.readsHistory));
  if (!strictest || !isSeen || gate.rules.some(({ restriction }) => restriction.approverGroups.size > 0))
    return undefined;
  return masksUnder(exchange, operation, meet(plan.restriction, strictest));
}

/** The same for what may belong to any call of these operations. */
export function masksOfOperations(exchange: Exchange, operations: Iterable<Operation>): Masks {
  return together([...operations].map((operation) => masksOfOperation(exchange, operation)));
}

/** The same for what belongs to no call. */
export function masksOfServer(exchange: Exchange): Masks {
  const features = (['Resource', 'Prompt'] as const).map((type) => {
    const slice = usable(exchange, type, 'get');
    const strictest = slice && staticPermissions(slice)?.strictest;
    return strictest ? patternsOn(exchange.view(slice.resource, strictest), 'text') : [];
  });
  return together([masksOfOperations(exchange, exchange.upstream.dialect.api.operations), ...features]);
}

/** Whether a list that has been judged can leave out rows that the server sent. */
export function mayDropRows(
  { decision: { plan, rows } }: Exchange,
  { operation, arguments: given, filter }: Call,
): boolean {
  if (operation.kind !== 'list') return false;
  const searches =
    filter?.where !== undefined ||
    operation.arguments.some(({ key, reads }) => reads.length > 0 && given[key] !== undefined);
  return !plan || rows !== true || dropsRows(plan.restriction, searches) || operation.resource.belongsTo !== undefined;
}

export function together(all: readonly Masks[]): Masks {
  return all.every((one) => one !== undefined) ? distinct(...all) : undefined;
}

/** Whether no rule depends on what a call names or writes. Otherwise an answer could give the server what policy never saw. */
export function isUnconditional(exchange: Exchange, { action = 'get', resource }: Operation): boolean {
  const written = [...resource.fields.values()].filter(({ write }) => write);
  const actions = distinct(
    [action],
    action === 'get' || action === 'list' ? [] : written.flatMap(({ write }) => write?.action ?? []),
  );
  const inputs = inputsOf(resource).map(([name]) => name);
  if (!staticPermissions(exchange.slice(action, resource))) return true;
  return actions.every((one) => {
    const slice = exchange.slice(one, resource);
    const strictest = staticPermissions(slice)?.strictest;
    // A tool with an action of its own sets its fields by that action.
    if (!strictest) return one === 'update';
    const isFree = (field: Field): boolean => {
      const bounds = boundsOf({ loosest: [strictest], strictest }, field);
      return bounds?.min === -Infinity && bounds.max === Infinity;
    };
    const reads = slice.stored.length + slice.after.length > 0 || slice.inputs.some((name) => inputs.includes(name));
    return !reads && !slice.mayDefer && (one === 'get' || one === 'list' || written.every(isFree));
  });
}

function masksOfOperation(exchange: Exchange, operation: Operation): Masks {
  const { kind, action = 'get', resource } = operation;
  const own = staticPermissions(exchange.slice(action, resource));
  if (!own) return [];
  if (isFeatureResource(exchange.upstream.connector, resource)) return masksUnder(exchange, operation, own.strictest);
  const strictest = shownWhole(exchange.slice(kind === 'list' ? 'list' : 'get', resource));
  const searches = operation.arguments.some(({ role, reads }) => role === 'query' || reads.length > 0);
  if (!strictest || (kind === 'list' && dropsRows(strictest, searches))) return undefined;
  return masksUnder(exchange, operation, meet(own.strictest, strictest));
}

/** A search leaves out the rows that it finds by masked text. */
function dropsRows({ cap, patterns }: Restriction, searches: boolean): boolean {
  return cap < Infinity || (searches && patterns.size > 0);
}

/** The strictest restriction of a read that hides no record, and is not refused or held once the server has answered. */
function shownWhole(slice: Slice): Restriction | undefined {
  const hides = slice.stored.length > 0 || slice.readsHistory || slice.mayDefer;
  return hides ? undefined : staticPermissions(slice)?.strictest;
}

function masksUnder(exchange: Exchange, operation: Operation, restriction: Restriction): Masks {
  const { resource, field, from } = operation;
  const isResult = ({ path: [key] }: Field): boolean => from !== 'whole' || key === 'text' || key === 'data';
  const fields = field ? [field] : storedFields(resource).filter(isResult);
  const related = [...relatedTo(exchange, resource)].map((other) => {
    const strictest = shownWhole(exchange.slice('get', other));
    return strictest && masksOn(exchange, other, strictest, storedFields(other));
  });
  return together([masksOn(exchange, resource, restriction, fields), ...related]);
}

function masksOn(exchange: Exchange, resource: Resource, restriction: Restriction, fields: readonly Field[]): Masks {
  const view = exchange.view(resource, restriction);
  return together(fields.map(({ name }) => patternsOn(view, name)));
}

function storedFields({ fields }: Resource): Field[] {
  return [...fields.values()].filter(({ path }) => path.length > 0);
}

/** The resources whose rules also decide what a record of this one shows. */
export function relatedTo(exchange: Exchange, resource: Resource): Set<Resource> {
  const namedBy = ({ parent, belongsTo, fields }: Resource): Resource[] =>
    [
      ...[parent, belongsTo?.resource, ...(belongsTo?.resources.values() ?? [])],
      ...[...fields.values()].flatMap(({ embeds, entries }) => [...embeds, entries?.resource]),
    ].flatMap((name) => (name === undefined ? [] : exchange.resource(name)));
  const related = new Set(namedBy(resource));
  for (const one of related) for (const next of namedBy(one)) related.add(next);
  return related;
}
