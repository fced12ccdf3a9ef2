import type { Offer } from '../call/protocol.ts';
import type { Field } from '../connector/model.ts';
import type { Argument, Operation } from '../connector/operation.ts';
import type { Bounds } from '../plan/restriction.ts';
import type { Slice } from '../policy/slice.ts';
import type { JsonObject } from '../shape/json.ts';
import { pinnedPart } from '../upstream/mcp/tools.ts';
import { guessableField, hidesResult } from './arguments.ts';
import type { Exchange } from './exchange.ts';
import { boundsOf, replyPermissions, sightOf, staticPermissions, type StaticPermissions } from './permissions.ts';
import { isRead } from './write-plan.ts';

const UNBOUNDED: Bounds = { min: -Infinity, max: Infinity };

/** The operations that the backend has and this agent could call. */
export async function listOffers(exchange: Exchange): Promise<Offer[]> {
  const catalog = await exchange.source.catalog();
  return [...catalog].flatMap(([operation, definition]) => offerOf(exchange, operation, definition) ?? []);
}

/** An operation as this agent could call it, or `undefined` if it never could. */
export function offerOf(exchange: Exchange, operation: Operation, definition?: JsonObject): Offer | undefined {
  const { kind, action = '', resource, field } = operation;
  const call = staticPermissions(exchange.slice(action, resource));
  if (!call || lacksLookUp(exchange, operation) || guessableField(exchange, operation)) return undefined;
  if ((kind === 'get' && field && !isSeen(call, field)) || hidesResult(exchange, operation)) return undefined;

  const usable = new Map<Argument, Bounds>();
  /** False if a required argument cannot be given, or if all that an update could write is guarded. */
  const collect = (declared: readonly Argument[]): boolean => {
    const open = declared.filter(({ constant }) => constant === undefined);
    for (const argument of open) {
      const bounds = argument.members
        ? collect(argument.members) && UNBOUNDED
        : boundsFor(exchange, operation, call, argument);
      if (bounds) usable.set(argument, bounds);
      if (bounds) collect(argument.properties ?? []);
    }
    const writing = open.filter(({ writes, members }) => writes ?? members);
    const idle = action === 'update' && writing.length > 0 && !writing.some((one) => usable.has(one));
    return !idle && open.every((one) => !one.required || usable.has(one));
  };
  if (!collect(operation.arguments)) return undefined;

  const reply = kind === 'write' ? replyPermissions(call, staticPermissions(exchange.slice('get', resource))) : call;
  const view = [...exchange.view(resource, reply.strictest).values()];
  const isShown = kind !== 'write' || alwaysPermits(exchange.slice('get', resource));
  return {
    operation,
    certain: new Set(isShown ? view.filter(({ mask }) => !mask).map((one) => one.field.name) : []),
    masksPatterns: reply.strictest.patterns.size > 0 || resource.belongsTo !== undefined,
    definition: operation.description === undefined && definition ? pinnedPart(operation.pin, definition) : undefined,
    usable,
    sight: new Map([...resource.fields.values()].map((one) => [one.name, sightOf(reply, one)])),
    cap: Math.max(...call.loosest.map(({ cap }) => cap)),
  };
}

/** Otherwise a write may be done, and return only its ids. */
function alwaysPermits(get: Slice): boolean {
  const outline = get.outline();
  const isSettled = get.rules.every(({ reads }) => reads.every((path) => path.startsWith('principal')));
  return outline.gate !== 'deny' && outline.rows === true && isSettled && !get.mayDefer;
}

/** Whether the rules read a record that no operation can fetch. */
function lacksLookUp(exchange: Exchange, { kind, action = '', resource, creates, lookUp, field }: Operation): boolean {
  if (lookUp || creates || kind === 'list') return false;
  const { stored } = exchange.slice('get', resource);
  if (kind === 'get') return field !== undefined && stored.some((read) => read !== field);
  return stored.length + exchange.slice(action, resource).stored.length > 0;
}

/** `undefined` if the agent can never give the argument. */
function boundsFor(
  exchange: Exchange,
  operation: Operation,
  call: StaticPermissions,
  argument: Argument,
): Bounds | undefined {
  const { reads, writes, loose } = argument;
  const { action = '', resource, creates } = operation;
  if (!reads.every((field) => isSeen(call, field))) return undefined;
  if (!writes) return UNBOUNDED;
  if (loose && isRead([exchange.slice(action, resource)], creates, writes.field)) return undefined;
  const performed = writes.field.write?.action ?? 'update';
  const own = creates && performed === 'update' ? call : staticPermissions(exchange.slice(performed, resource));
  const [first, second] = [boundsOf(call, writes.field), own && boundsOf(own, writes.field)];
  return first && second && { min: Math.max(first.min, second.min), max: Math.min(first.max, second.max) };
}

function isSeen(permissions: StaticPermissions, field: Field): boolean {
  const sight = sightOf(permissions, field);
  return sight === 'plain' || sight === 'either';
}
