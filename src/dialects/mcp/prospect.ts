import type { Field, Resource } from '../../connector/model.ts';
import { leavesOf, UNKNOWN } from '../../plan/predicate.ts';
import { meet, UNRESTRICTED, type Bounds, type Restriction } from '../../plan/restriction.ts';
import type { Match } from '../../plan/rule.ts';
import type { Caller } from '../dialect.ts';
import type { Tool } from './tool.ts';

/** What policy may do to a call whose arguments, record and time are not yet known. */
export interface Prospect {
  /** Every plan is at least as strict as one of these. */
  readonly loosest: readonly Restriction[];
  /** No plan is stricter. */
  readonly strictest: Restriction;
}

const IDS_ONLY = { ...UNRESTRICTED, fields: new Set<string>() };

/** `undefined` if the caller could never perform the action. */
export function prospectOf(caller: Caller, action: string, resource: Resource): Prospect | undefined {
  const outline = caller.slice(action, resource).outline();
  if (outline.gate === 'deny' || (outline.rows === false && action !== 'list')) return undefined;
  const acting = outline.rules.filter(({ rule }) => !rule.denies);
  const always = ({ rule, when }: Match): boolean =>
    when === true || ((action === 'list' || rule.scopes) && !leavesOf(when).includes(UNKNOWN));
  const together = (matches: readonly Match[]): Restriction =>
    matches.map(({ restriction }) => restriction).reduce(meet, outline.ceiling);
  const certain = together(acting.filter(always));
  return {
    loosest: acting.filter(({ rule }) => rule.grants).map(({ restriction }) => meet(certain, restriction)),
    strictest: together(acting),
  };
}

/** A write's reply is shaped by its own plan and a `get` plan together. */
export function replyProspect(write: Prospect, get: Prospect | undefined): Prospect {
  const { loosest, strictest } = get ?? { loosest: [IDS_ONLY], strictest: IDS_ONLY };
  return {
    loosest: write.loosest.flatMap((one) => loosest.map((other) => meet(one, other))),
    strictest: meet(write.strictest, strictest),
  };
}

/** The most that the agent can get to see of a field. */
export function sightOf(
  { loosest, strictest }: Prospect,
  { name, always }: Field,
): 'none' | 'masked' | 'either' | 'plain' {
  if (always) return 'plain';
  const showing = loosest.filter(({ fields }) => fields?.has(name) !== false);
  if (showing.length === 0) return 'none';
  if (showing.every(({ masks }) => masks.has(name))) return 'masked';
  return strictest.masks.has(name) ? 'either' : 'plain';
}

/** An id of a `get` that some rule hides. Whether a record is found would test a guess at its value. */
export function guessableId(caller: Caller, { ids, resource }: Tool): Field | undefined {
  const fields = ids.flatMap(({ identifies }) => (identifies && !identifies.always ? [identifies] : []));
  const strictest = fields.length > 0 ? prospectOf(caller, 'get', resource)?.strictest : undefined;
  return (
    strictest &&
    fields.find(
      ({ name }) => strictest.fields?.has(name) === false || strictest.masks.has(name) || strictest.patterns.has(name),
    )
  );
}

/** The widest bounds within which a field can be written, or `undefined` if it never can. */
export function boundsOf({ loosest }: Prospect, { name }: Field): Bounds | undefined {
  const all = loosest
    .filter(({ guarded, writable }) => !guarded.has(name) && writable?.has(name) !== false)
    .map(({ clamps }) => clamps.get(name) ?? { min: -Infinity, max: Infinity });
  if (all.length === 0) return undefined;
  return { min: Math.min(...all.map(({ min }) => min)), max: Math.max(...all.map(({ max }) => max)) };
}
