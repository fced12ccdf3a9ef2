import { sliceOf } from '../../bundle/bundle.ts';
import { sizeMasksOf, withFileRules } from '../../enforce/file-view.ts';
import type { Rules } from '../../enforce/possible-masks.ts';
import { distinct } from '../../enforce/row.ts';
import { UNKNOWN } from '../../plan/predicate.ts';
import { UNRESTRICTED } from '../../plan/restriction.ts';
import { viewOf } from '../../shape/view.ts';
import { isWrite, type Cell, type Effect } from './grant.ts';

/** What the pipeline takes from files, and from the fields that list them, for rules on other resources. */
export function fileEffects({ bundle, upstream, principal, resource, action }: Cell): Effect[] {
  if (isWrite(action)) return [];
  const rules: Rules = { upstream, slice: (verb, on) => sliceOf(bundle, upstream, principal, verb, on) };
  const whole = viewOf(upstream.connector, resource, UNRESTRICTED);
  const view = withFileRules(rules, resource, whole);
  if (view === whole) return [];
  const patterns = new Map(
    [...view].map(([name, one]) => [name, distinct(one.patterns.map(({ category }) => category))]),
  );
  const fields = new Set(view.keys());
  // The size of a child file can be worked out from its masked text.
  const size = resource.parent !== undefined && sizeMasksOf(view) && resource.file?.size?.name;
  if (!size) return [{ when: true, restriction: { ...UNRESTRICTED, patterns, fields } }];
  return [
    { when: true, restriction: { ...UNRESTRICTED, patterns, fields: new Set(fields).add(size) } },
    { when: UNKNOWN, restriction: { ...UNRESTRICTED, fields } },
  ];
}
