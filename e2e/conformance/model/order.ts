import { isDeepStrictEqual } from 'node:util';
import type { Outcome, Shown } from './call.ts';
import { fieldsOf, REDACTED, type Changes } from './issue.ts';

const GATES = { denied: 0, absent: 0, held: 1, read: 2, written: 2 };

/** Whether `narrow` is `wide`, or `wide` with more of it behind placeholders. */
function revealsNoMore(narrow: unknown, wide: unknown): boolean {
  if (narrow === REDACTED || isDeepStrictEqual(narrow, wide)) return true;
  if (Array.isArray(narrow) && Array.isArray(wide)) {
    return narrow.length === wide.length && narrow.every((item, at) => revealsNoMore(item, wide[at]));
  }
  if (typeof narrow !== 'string' || typeof wide !== 'string' || wide === REDACTED) return false;
  const kept = narrow.split(/\[REDACTED(?::\w+)?\]/).map((part) => part.replace(/\W/g, '\\$&'));
  return new RegExp(`^${kept.join('.+')}$`).test(wide);
}

function showsNoMore(narrow: Shown, wide: Shown | undefined): boolean {
  // An address that is seen to be unset has no place in a record, while a mask over it has one.
  const seen = { assignee_email: '', ...wide };
  const fields = Object.entries(narrow);
  return wide !== undefined && fields.every(([name, value]) => name in seen && revealsNoMore(value, seen[name]));
}

function writesNoMore(narrow: Changes = {}, wide: Changes = {}): boolean {
  return fieldsOf(narrow).every((field) =>
    field === 'story_points'
      ? Number(narrow[field]) <= Number(wide[field])
      : isDeepStrictEqual(narrow[field], wide[field]),
  );
}

/** The paper's plan order, as far as an outcome shows it: the gate first, then the request, then the response. */
export function isWithin(narrow: Outcome, wide: Outcome): boolean {
  if (GATES[narrow.is] > GATES[wide.is]) return false;
  if (narrow.is === 'held' && wide.is === 'held') {
    if (narrow.timeout > wide.timeout || !wide.approvers.every((name) => narrow.approvers.includes(name))) return false;
  }
  if (narrow.is === 'read' && wide.is === 'read') {
    const shown = new Map(wide.pages.flat().map((record) => [record.key, record]));
    return narrow.pages.every(
      (page) => page.length <= wide.pages[0].length && page.every((row) => showsNoMore(row, shown.get(row.key))),
    );
  }
  return writesNoMore(changesOf(narrow), changesOf(wide));
}

/** What reaches the backend, at once or on approval. */
export const changesOf = (outcome: Outcome) => ('changes' in outcome ? outcome.changes : undefined);
