import type { Operation } from '../connector/operation.ts';
import { ceilingOf, type Clearances } from '../plan/ceiling.ts';

/** What a principal's clearances take from an imported tool, if that leaves it of no use whatever the rules say. */
export function aboveClearance(
  { kind, from, resource, arguments: declared }: Operation,
  principal: Clearances,
): string | undefined {
  if (from !== 'whole') return undefined;
  const { fields, writable } = ceilingOf(resource, principal);
  const returned = [...resource.fields.values()].filter(({ path }) => path.length > 0);
  if (kind === 'get' && fields && returned.every(({ name, always }) => !always && !fields.has(name)))
    return 'All of its result';
  const needed = declared.find(
    ({ required, writes }) => required && writes && writable?.has(writes.field.name) === false,
  );
  return needed && `Its argument \`${needed.name}\``;
}
