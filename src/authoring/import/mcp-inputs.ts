// A schema seldom says that a text is a path, a URL or an address, so this goes by its name too. The owner reviews it.
import type { InputType } from '../../connector/model.ts';

/** Every tool gives the arguments of one kind the same name, so that one rule covers them all. */
export const SHARED_INPUTS = {
  path: 'path',
  file: 'relative_path',
  url: 'url',
  email: 'email',
} as const satisfies Record<string, InputType>;

export type SharedInput = keyof typeof SHARED_INPUTS;

/** What is known of an argument that takes a text, or an array of them. */
export interface Clues {
  readonly name: string;
  readonly format: string;
  readonly description: string;
  readonly tool: string;
  /** The names of the tool's other arguments, and of the keys beside this one. */
  readonly others: readonly string[];
}

const FOLDER = /(^|_)(dirs?|director(y|ies)|folders?|cwd|workdir|root)$/;
const PATH = /(^|_)(file|dir)?paths?$/;
const FILE = /(^|_)(files?|file_?names?)$/;
const NO_FILE = /(^|_)(json|x|key|field|object|property|url|api)_paths?$/;
const END_OF_MOVE = /^(source|destination|src|dest|dst|target|from|to)s?$/;
const REPOSITORY = /^(repo|repository|bucket)(_|$)/;

/** The shared input that an argument gives, if it gives one. */
export function sharedInputOf(clues: Clues): SharedInput | undefined {
  const { format, description } = clues;
  const [name = '', tool = '', ...others] = [clues.name, clues.tool, ...clues.others].map(snakeCase);
  if (/^(binary|byte|base64)/.test(format) || /base64/i.test(description)) return undefined;
  if (/^(uri|url|iri)$/.test(format) || /(^|_)(ur[li]s?|href)$/.test(name)) return 'url';
  const isRecipient = /^(to|b?cc|recipients?|reply_to)$/.test(name) && /mail/i.test(`${tool} ${description}`);
  if (/^(idn-)?email$/.test(format) || /(^|_)(emails?|email_address(es)?|b?cc)$/.test(name) || isRecipient)
    return 'email';

  const namesFolder = (other: string): boolean => FOLDER.test(other) || PATH.test(other);
  const inRepository = !REPOSITORY.test(name) && others.some((other) => REPOSITORY.test(other));
  if (FILE.test(name)) return inRepository || others.some(namesFolder) ? 'file' : 'path';
  if (namesFolder(name) && !NO_FILE.test(name)) return inRepository ? 'file' : 'path';
  const movesFiles = /(^|_)(files?|dir|directory|folder|path|mv|cp)(_|$)/.test(tool) || /\bpath\b/i.test(description);
  return /path$/.test(format) || (END_OF_MOVE.test(name) && movesFiles) ? 'path' : undefined;
}

/** Whether an empty text in this argument can stand for the server's own folder, as it does in `cwd`. */
export function emptyIsFolder(name: string, input: SharedInput): boolean {
  return input === 'path' && !/(^|_)(files?|file_?(name|path)s?|attachments?(_paths?)?)$/.test(snakeCase(name));
}

function snakeCase(name: string): string {
  return name
    .replace(/(?<=[a-z\d])(?=[A-Z])/g, '_')
    .replace(/\W/g, '_')
    .toLowerCase();
}
