import type { FieldPath } from '../../call/query.ts';
import { isSlipFor, quoted } from '../../connector/problem.ts';
import { badRequest } from '../../wire/fault.ts';
import { cite } from '../../wire/message.ts';
import { titleColumn, type Column, type Table } from './catalog.ts';

const MAX_REFERENCES = 3;

/** A column of a table, then the columns that a dot-walk reads from other records. */
export type Walk = readonly [Column, ...Column[]];

/** `undefined` if a step is not declared, or goes on from a column that is no reference. */
export function walkOf(table: Table, dotted: string): Walk | undefined {
  const steps: Column[] = [];
  let here: Table | undefined = table;
  for (const name of dotted.split('.')) {
    const column: Column | undefined = here?.columns.get(name);
    if (!column) return undefined;
    if (steps.push(column) > MAX_REFERENCES + 1) {
      throw badRequest(`${cite(dotted)} follows more than ${MAX_REFERENCES} references`);
    }
    here = column.target;
  }
  const [first, ...rest] = steps;
  return first && [first, ...rest];
}

/** The name of the column that holds a walk's display value: a reference shows the title of its record. */
export function labelled(dotted: string, walk: Walk): string {
  const target = walk.at(-1)?.target;
  const title = target && titleColumn(target);
  return title ? `${dotted}.${title.name}` : dotted;
}

/** The backend would skip a term on a column that it does not know, and answer a wider query than was asked. */
export function declaredWalk(table: Table, name: string): Walk {
  const walk = walkOf(table, name);
  if (walk) return walk;
  throw badRequest(`${cite(name)} is not a column of \`${table.name}\` that can be queried: ${adviceOn(table, name)}`);
}

/** The columns that the first unknown step of a name may stand for, as `caller` does for `caller_id`. */
function adviceOn({ name, columns }: Table, dotted: string): string {
  const [step = '', ...rest] = dotted.split('.', MAX_REFERENCES + 2);
  const column = columns.get(step);
  if (column) return column.target ? adviceOn(column.target, rest.join('.')) : `\`${step}\` is no reference`;
  const near = [...columns.keys()].filter((one) => one.split('_').includes(step) || isSlipFor(step.slice(0, 80), one));
  return near.length > 0 ? `\`${name}\` has ${quoted(near)}` : `a record of \`${name}\` shows the columns that it has`;
}

export function pathOf([first, ...rest]: Walk): FieldPath {
  return [first.field, ...rest.map(({ field }) => field)];
}
