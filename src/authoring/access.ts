import type { Field } from '../connector/model.ts';
import { and, not, type Predicate } from '../plan/predicate.ts';
import type { Restriction } from '../plan/restriction.ts';
import { fileEffects } from './analysis/file-rules.ts';
import { anyOf, grantOf, isWrite, reachesParent, reachOf, type Cell, type Grant } from './analysis/grant.ts';
import { dropsWrite, protectionsOf, strips, type Protection } from './analysis/protection.ts';
import { exceeds, solve } from './analysis/solve.ts';
import { inWords } from './analysis/words.ts';
import { columns, groupBy } from './layout.ts';

const SOMETIMES = '*';

/** What one principal can do with one action on one resource. */
export interface Access {
  readonly principal: string;
  readonly upstream: string;
  readonly resource: string;
  readonly action: string;
  /** `defer` if every call that passes is held. */
  readonly gate: 'permit' | 'defer' | 'deny';
  /** The resource whose permit covers this one. The call must be permitted on that record too. */
  readonly inheritsFrom?: string | undefined;
  /** The action that every such call is as well, and whose rules it must also pass. */
  readonly alsoNeeds?: 'update' | undefined;
  /** What a record and a call must satisfy, if anything. */
  readonly where?: string | undefined;
  /** Caps and holds. */
  readonly limits: readonly string[];
  /** What becomes of each field. A `*` marks what holds for some calls only. */
  readonly fields: Readonly<Record<string, string>>;
}

/** The access in each cell, less the cells of a child that only follow its parent. */
export function accessTo(cells: readonly Cell[]): Access[] {
  return cells.filter((cell) => !cell.resource.inherits || addsToParent(cell)).map(accessOf);
}

/** A rule for every action is shown once, under `get`. */
function addsToParent(cell: Cell): boolean {
  const { action, upstream } = cell;
  const { clauses, keepers, effects, rows } = grantOf(cell);
  const adds =
    action === 'get'
      ? rows !== true || clauses.length + keepers.length > 0 || effects.some(({ restriction }) => restriction.fields)
      : clauses.some(({ rule }) => rule.actions.length < upstream.connector.actions.length);
  return adds && reachesParent(cell);
}

function accessOf(cell: Cell): Access {
  const { principal, upstream, resource, action } = cell;
  const inheritsFrom = resource.inherits ? resource.parent : undefined;
  const place = { principal: principal.name, upstream: upstream.name, resource: resource.name, action, inheritsFrom };
  const granted = grantOf(cell);
  const own = { ...granted, effects: [...granted.effects, ...fileEffects(cell)] };
  const writing = [...resource.fields.values()].filter(({ write }) => write?.action === action);
  const alsoNeeds = writing.length > 0 && writing.every(({ write }) => write?.beyondUpdate) ? 'update' : undefined;
  const reached = isWrite(action) && action !== 'create' && own.rows !== false;
  const further = alsoNeeds ? grantOf({ ...cell, action: alsoNeeds }).rows : true;
  const grant = reached ? { ...own, rows: and([own.rows, further, reachOf(cell)]) } : own;
  if (!solve(grant.rows)) return { ...place, gate: 'deny', limits: [], fields: {} };

  const where = inWords(grant.rows);
  const held = share(grant, ({ approverGroups }) => approverGroups.size > 0);
  const fields = [...resource.fields.values()].filter((field) =>
    isWrite(action)
      ? writes(action, field)
      : field.path.length > 0 || (action === 'get' && field === resource.file?.text),
  );
  return {
    ...place,
    gate: held === 'all' ? 'defer' : 'permit',
    alsoNeeds,
    where: where === 'true' ? undefined : where,
    limits: limitsOf(grant),
    fields: Object.fromEntries(fields.map((field) => [field.name, fateOf(grant, field)])),
  };
}

function writes(action: string, { write }: Field): boolean {
  return write?.action === action || (action === 'create' && write?.action === 'update');
}

function whenHeld({ effects }: Grant, test: (restriction: Restriction) => boolean): Predicate {
  return anyOf(effects.filter(({ restriction }) => test(restriction)));
}

/** Of the calls that pass, how many have a restriction of this kind. */
function share(grant: Grant, test: (restriction: Restriction) => boolean): 'all' | 'some' | 'none' {
  const when = whenHeld(grant, test);
  return !solve(and([grant.rows, when])) ? 'none' : exceeds(grant.rows, when) ? 'some' : 'all';
}

/** The protections that apply to some call, less those that a stronger one always replaces. */
function showing(grant: Grant, names: readonly string[], kinds: readonly Protection['kind'][]): Protection[] {
  const { effects, resource, action, rows } = grant;
  const all = effects.flatMap((effect) =>
    protectionsOf(effect.restriction, resource, action, names)
      .filter(({ kind }) => kinds.includes(kind))
      .map((protection) => ({ protection, when: effect.when })),
  );
  const shows = ({ protection, when }: (typeof all)[number]): boolean => {
    const outdoes = (restriction: Restriction): boolean =>
      protection.heldBy(restriction, resource) &&
      !protectionsOf(restriction, resource, action, names).some(({ verb }) => verb === protection.verb);
    return solve(and([rows, when, not(whenHeld(grant, outdoes))])) !== undefined;
  };
  return groupBy(all.filter(shows), ({ protection }) => protection.verb).map(([{ protection }]) => protection);
}

function limitsOf(grant: Grant): string[] {
  return showing(grant, [], grant.action === 'list' ? ['cap', 'hold'] : ['hold'])
    .filter(({ verb }) => !verb.startsWith('ends'))
    .map(({ verb, heldBy }) => {
      const when = whenHeld(grant, (restriction) => heldBy(restriction, grant.resource));
      return exceeds(grant.rows, when) ? `${verb} when ${inWords(when, grant.rows)}` : verb;
    });
}

function fateOf(grant: Grant, { name }: Field): string {
  const { resource, action } = grant;
  const removes = isWrite(action) ? dropsWrite : strips;
  if (share(grant, (restriction) => removes(restriction, resource, name)) === 'all') return '-';
  const all = showing(grant, [name], [isWrite(action) ? 'write' : 'read']);
  const fates = groupBy(all, ({ category }) => category !== undefined).map((alike) => {
    const states = alike.map(({ state = '', heldBy }) =>
      share(grant, (restriction) => heldBy(restriction, resource)) === 'all' ? state : state + SOMETIMES,
    );
    return alike[0].category === undefined ? states.join(', ') : `masks ${states.join('/')}`;
  });
  return fates.join(', ') || (isWrite(action) ? 'written' : 'shown');
}

/** For each principal and resource: a line for each permitted action, and a table of the fields. */
export function accessText(all: readonly Access[]): string {
  const blocks = groupBy(all, ({ principal }) => principal).flatMap((own) => {
    const resources = groupBy(
      own.filter(({ gate, inheritsFrom }) => gate !== 'deny' || inheritsFrom !== undefined),
      ({ upstream, resource }) => [upstream, resource],
    );
    return resources.length > 0 ? resources.map(block) : [`${own[0].principal}: every call is denied`];
  });
  const isMarked = all.some(({ fields }) => Object.values(fields).join().includes(SOMETIMES));
  const legend = `Every other action is denied. "-" is stripped or not written${isMarked ? '; "*" is on some calls only' : ''}.`;
  return [...blocks, legend].join('\n\n');
}

function block(permitted: readonly [Access, ...Access[]]): string {
  const [{ principal, upstream, resource, inheritsFrom }] = permitted;
  const actions = groupBy(permitted, ({ gate, where, limits, alsoNeeds }) => [gate, where, limits, alsoNeeds]).map(
    (alike) => {
      const [{ gate, where, limits, alsoNeeds }] = alike;
      const also = alsoNeeds ? [`also needs ${alsoNeeds}, whose holds and guards apply`] : [];
      return [
        alike.map(({ action }) => action).join(', '),
        gate,
        [...(where ? [`where ${where}`] : []), ...also, ...limits].join('\n'),
      ];
    },
  );
  const tables = [false, true].flatMap((writing) => {
    const those = permitted.filter(
      ({ action, fields }) => isWrite(action) === writing && Object.keys(fields).length > 0,
    );
    const names = new Set(those.flatMap(({ fields }) => Object.keys(fields)));
    const fates = (name: string): string[] => those.map(({ fields }) => fields[name] ?? '');
    const rows = groupBy(names, fates).map((alike) => [...fates(alike[0]), alike.join(', ')]);
    return those.length > 0
      ? ['', ...columns([[...those.map(({ action }) => action.toUpperCase()), 'FIELDS'], ...rows], '  ')]
      : [];
  });
  const parent = inheritsFrom === undefined ? '' : `, as far as its ${inheritsFrom} allows`;
  return [`${principal} on ${upstream} ${resource}${parent}`, ...columns(actions, '  '), ...tables].join('\n');
}
