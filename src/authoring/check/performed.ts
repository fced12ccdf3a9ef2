// Cedar takes every action for every resource, so a rule can load and yet name a call that cannot be made.
import { isUnreadAction } from '../../connector/file.ts';
import type { Field, Resource } from '../../connector/model.ts';
import type { Operation } from '../../connector/operation.ts';
import { quoted } from '../../connector/problem.ts';
import type { Grant } from '../analysis/grant.ts';
import { warn, type Usage, type Warning } from './warning.ts';

/** Warns if none of a rule's actions is performed, or if it would let through a write that it seems to stop. */
export function neverPerformed({ rule, uses }: Usage): Warning | undefined {
  const grant = uses[0]?.grant;
  if (!grant || rule.anyAction || rule.actions.includes('filter_record')) return undefined;
  const { connector } = grant.upstream;
  const resources = [...rule.restrictions.keys()].flatMap((name) => connector.resources.get(name) ?? []);
  const performed = connector.actions.filter((action) => resources.some((one) => isPerformed(grant, one, action)));
  const idle = rule.actions.filter((action) => !performed.includes(action));
  // A child is written under other names than its author may think, as a new comment is a `comment` and no `create`.
  const isChild = resources.length === 1 && resources.some(({ inherits, isLink }) => inherits || isLink);
  const misleads = isChild && !rule.grants && idle.includes('create');
  if (idle.length < rule.actions.length && !misleads) return undefined;
  const on = resources.length > 3 ? 'any resource' : quoted(resources.map(({ name }) => name));
  const message = `\`${rule.id}\` names ${quoted(idle)}, which no call performs on ${on}`;
  return warn('never-matches', rule, message, `the actions that are performed there are ${quoted(performed)}`);
}

function isPerformed({ upstream }: Grant, resource: Resource, action: string): boolean {
  const { name, isLink, inherits } = resource;
  const { operations } = upstream.dialect.api;
  const all = [...upstream.connector.resources.values()];
  const fields = all.flatMap((one) => [...one.fields.values()]);
  const own = operations.filter((one) => one.resource === resource);
  const holders = fields.filter(({ entries }) => entries?.resource === name);
  const isReferred = fields.some(({ embeds, refersTo }) => embeds.includes(name) || refersTo?.resource === name);
  if (action === 'filter_record') return false;
  // The protocol itself serves a resource that nothing in the connector leads to, such as an MCP server's log.
  if (action === 'get' || (own.length + holders.length === 0 && !isReferred)) return true;
  if (isUnreadAction(resource, action) || own.some((one) => performs(one, action))) return true;
  const isWritable = own.some(({ kind }) => kind === 'write');
  if (isWritable && all.some(({ file }) => file?.parentAction === action)) return true;
  if (isLink) return action === 'create' || action === 'delete';
  const isWritten = (field: Field): boolean =>
    field.write?.action === action ||
    (action === 'create' && !inherits && field.write?.action === 'update') ||
    operations.some((one) => one.field === field && one.action === action);
  return holders.some((field) => action === 'list' || isWritten(field));
}

/** A write also performs the action of each field that it can change. */
function performs({ action: own, kind, resource }: Operation, action: string): boolean {
  if (own === action || kind !== 'write') return own === action;
  return [...resource.fields.values()].some(
    ({ write }) => write?.action === action || (write?.beyondUpdate && action === 'update'),
  );
}
