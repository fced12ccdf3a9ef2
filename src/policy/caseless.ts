import { partsOf } from '../connector/input.ts';
import type { InputType, Resource } from '../connector/model.ts';
import type { Term } from './term.ts';

const known = new WeakMap<Resource, ReadonlySet<string>>();

/** Whether a term reads a field or input of which the backend ignores case. */
export function readsCaseless({ reads }: Pick<Term, 'reads'>, resource: Resource): boolean {
  const paths = caselessPaths(resource);
  return paths.size > 0 && reads.some((path) => paths.has(path));
}

/** `context.input` holds the resource's inputs and the fields that are written, by name. */
export function inputIgnoresCase(resource: Resource, name: string): boolean {
  return caselessPaths(resource).has(`context.input.${name}`);
}

function caselessPaths(resource: Resource): ReadonlySet<string> {
  let paths = known.get(resource);
  if (paths) return paths;
  const fields = [...resource.fields.values()].filter(({ ignoreCase, type }) => ignoreCase && holdsText(type));
  const inputs = [...resource.caselessInputs].filter((name) => holdsText(resource.inputs.get(name)));
  paths = new Set([
    ...fields.flatMap(({ name }) => [`resource.${name}`, `context.after.${name}`, `context.input.${name}`]),
    ...inputs.map((name) => `context.input.${name}`),
    ...inputs.flatMap((name) => partsOf(resource.inputs.get(name)).map(([part]) => `context.input.${name}.${part}`)),
  ]);
  known.set(resource, paths);
  return paths;
}

function holdsText(type: InputType | undefined): boolean {
  return type !== 'long' && type !== 'boolean' && type !== 'datetime';
}
