import type { Call } from '../../call/call.ts';
import type { Exchange } from '../exchange.ts';
import { groundsOf, stillHold } from '../hold-result.ts';
import { relatedTo } from './asides.ts';
import { usable } from './grants.ts';

/** Whether the bundle of `now` lets through all of a call's result that the bundle which it began under does. */
export function isUnchanged(
  began: Exchange,
  now: Exchange,
  { operation: { action = 'get', resource } }: Call,
): boolean {
  if (began.bundle.digest === now.bundle.digest) return true;
  const records = [resource, ...relatedTo(began, resource)].map((one) => began.slice('get', one));
  const blocks = [
    usable(began, 'Resource', 'get'),
    usable(began, 'Resource', 'download'),
    usable(began, 'Media', 'download'),
  ];
  const slices = [began.slice(action, resource), ...records, ...blocks.filter((slice) => slice !== undefined)];
  return stillHold(groundsOf(began, slices), now);
}
