import type { Resource } from '../../connector/model.ts';
import { subterms, type Term } from '../../policy/term.ts';
import { warn, type Usage, type Warning } from './warning.ts';

/** By what a pattern looks like: the input type for it, and a text that passes a careless pattern. */
const KINDS = [
  {
    type: 'url',
    looks: /^[\w*]+:\/\/|^https?\*|^\*\.[\w-]+\.[a-z]+[/*]/i,
    slip: 'another spelling of a host or a path',
  },
  { type: 'path', looks: /^(~|\.\.?|\*)?\/|^[A-Za-z]:[\\/]/, slip: 'a path with `..` in it' },
  { type: 'email', looks: /^\*@/, slip: 'a list of addresses' },
];
const RELATIVE = { type: 'relative_path', slip: 'a path with `..` in it' };
const NAMES_A_PATH = /path|file|folder|dir(ectory)?$/i;

/** A `like` on a plain string that the backend will read as a path, a URL or an address. */
export function plainLike({ rule, uses }: Usage): Warning | undefined {
  for (const { op, args, names } of rule.conditions.flatMap(subterms)) {
    const [subject] = args;
    if (op !== 'like' || !subject || !uses.some(({ grant }) => isPlainArgument(subject, grant.resource))) continue;
    const [path, pattern] = [subject.names.join('.'), names.join('*')];
    const isRelative = pattern.includes('/') && NAMES_A_PATH.test(path);
    const kind = KINDS.find(({ looks }) => looks.test(pattern)) ?? (isRelative ? RELATIVE : undefined);
    if (!kind) continue;
    const message = `\`${rule.id}\` matches \`${path}\` as plain text, so ${kind.slip} can get past "${pattern}"`;
    return warn('plain-like', rule, message, `give the argument an input of type \`${kind.type}\`, and read that`);
  }
  return undefined;
}

function isPlainArgument({ op, names }: Term, { inputs, fields }: Resource): boolean {
  const name = names.at(-1) ?? '';
  const root = op === 'path' ? names.slice(0, -1).join('.') : '';
  if (root === 'context.input' && inputs.has(name)) return inputs.get(name) === 'string';
  const field = fields.get(name);
  return (
    (root === 'context.input' || root === 'context.after') && field?.type === 'string' && field.write !== undefined
  );
}
