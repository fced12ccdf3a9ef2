import { ABSENT, DENIED, type Outcome, type Principal, type Query, type Shown, type World } from './call.ts';
import { CLEARANCES, FIELD_GROUPS, FIELDS, REDACTED, SAMPLES, sensitivityOf, type Field, type Row } from './issue.ts';
import type { Judge } from './judge.ts';
import { holdOf, match } from './match.ts';
import { defers, type Rule } from './rule.ts';

function isRetained(field: Field, rules: readonly Rule[], { clearance = 'internal' }: Principal): boolean {
  return (
    CLEARANCES.indexOf(sensitivityOf(field)) <= CLEARANCES.indexOf(clearance) &&
    rules.every(({ fieldGroups }) => fieldGroups?.some((group) => FIELD_GROUPS[group].includes(field)) ?? true)
  );
}

function maskOf(field: Field, rules: readonly Rule[]): 'full' | 'domain' | undefined {
  const masked = rules.flatMap((rule) => rule.masks ?? []);
  const names = (name: Field) => masked.includes(name) || masked.includes(`${name}=full`);
  if (field !== 'assignee_email') return names(field) ? 'full' : undefined;
  if (names('assignee') || masked.includes('assignee_email=full')) return 'full';
  return names(field) ? 'domain' : undefined;
}

function maskPatterns(field: Field, row: Row, rules: readonly Rule[]): unknown {
  const categories = rules.flatMap(({ patterns }) => (patterns?.fields.includes(field) ? patterns.categories : []));
  const mask = (text: string) =>
    categories.reduce((rest, category) => rest.replaceAll(SAMPLES[category], `[REDACTED:${category}]`), text);
  const value = row[field];
  if (typeof value === 'number') return value;
  return typeof value === 'string' ? mask(value) : value.map(mask);
}

function show(row: Row, rules: readonly Rule[], principal: Principal): Shown {
  const valueOf = (field: Field) => {
    const mask = maskOf(field, rules);
    if (mask === undefined) return maskPatterns(field, row, rules);
    return mask === 'full' ? REDACTED : row.assignee_email.replace(/^[^@]*/, REDACTED);
  };
  const retained = FIELDS.filter((field) => isRetained(field, rules, principal));
  const shown = Object.fromEntries(retained.map((field) => [field, valueOf(field)]));
  // The address lies inside the assignee, so where that is seen to be unset there is no place for it.
  if (shown.assignee === '' || shown.assignee_email === '') delete shown.assignee_email;
  return { key: row.key, ...shown };
}

/** `found` is what the backend answers to the caller's own query, with no policy in between. */
export function list(judge: Judge, world: World, query: Query, limit: number, found: readonly Row[]): Outcome {
  const { refused, applying, certain, test } = match(judge, { world, action: 'list' });
  const isHidden = (field: Field) => !isRetained(field, applying, world.principal) || maskOf(field, applying);
  if (refused || query.reads.some(isHidden)) return DENIED;

  const firesOn = (row: Row) => (field: Field) => String(maskPatterns(field, row, applying)) !== String(row[field]);
  const visible = found.filter((row) => test(row)?.some(defers) === false && !query.reads.some(firesOn(row)));
  const cap = Math.min(limit, ...applying.flatMap((rule) => rule.cap ?? []));
  const records = visible.map((row) => show(row, applying, world.principal));
  const length = Math.max(1, Math.ceil(records.length / cap));
  const pages = Array.from({ length }, (_, page) => records.slice(page * cap, (page + 1) * cap));
  return holdOf(certain) ?? { is: 'read', pages };
}

export function get(judge: Judge, world: World, key: string): Outcome {
  const { refused, test } = match(judge, { world, action: 'get' });
  if (refused) return DENIED;
  const row = world.rows.find((candidate) => candidate.key === key);
  const rules = row && test(row);
  if (!rules) return ABSENT;
  return holdOf(rules) ?? { is: 'read', pages: [[show(row, rules, world.principal)]] };
}
