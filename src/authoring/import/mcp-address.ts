import { existsSync } from 'node:fs';
import { homedir } from 'node:os';
import { resolve } from 'node:path';
import type { SecretSource } from '../../config/config.ts';
import type { BackendAddress } from '../../config/upstream.ts';
import { backendUrl, type Credential } from './backend.ts';

/** A piece of a word: in single quotes, in double quotes, escaped, or plain. A shell would act on anything else. */
const PIECE = /'([^']*)'|"((?:[^"\\$`]|\\[^])*)"|\\([^])|([^\s'"\\|&;<>()$`]+)|(\s+)/gy;
const VARIABLE = /^[A-Za-z_]\w*$/;

/** An MCP server as a user names it: a URL, or a command. `variables` are those that the command gets from our own. */
export function mcpAddress(text: string, credential: Credential, variables: readonly string[] = []): BackendAddress {
  if (/^[a-z][a-z\d+.-]*:\/\//i.test(text.trim())) {
    if (variables.length > 0) throw new Error('`--env` is for a command; give a URL `--credential-file`');
    return { url: backendUrl(text.trim(), { query: true }), credential };
  }
  if (credential) throw new Error('`--credential-file` is for a URL; give a command `--env NAME`');
  if (!variables.every((name) => VARIABLE.test(name)))
    throw new Error('`--env` takes the name of a variable, with no value');
  const env = new Map<string, string | SecretSource>(variables.map((name) => [name, { env: name }]));
  const words = splitWords(text);
  for (let set; (set = /^([A-Za-z_]\w*)=([^]*)$/.exec(words[0] ?? '')); words.shift())
    env.set(set[1] ?? '', set[2] ?? '');
  if (!words[0]) throw new Error('name the server by its URL, or by the command that starts it');
  return { command: words.map((word, at) => fromAnyFolder(word, words[at - 1])), env: Object.fromEntries(env) };
}

function splitWords(text: string): string[] {
  const words: string[] = [];
  let read = 0;
  let isOpen = false;
  for (const [whole, single, double, escaped, plain, space] of text.matchAll(PIECE)) {
    read += whole.length;
    const home: string | undefined = isOpen ? plain : plain?.replace(/^~(?=\/|$)/, homedir());
    const piece = single ?? double?.replace(/\\(["\\$`])/g, '$1') ?? escaped ?? home;
    if (space === undefined) words.push((isOpen ? words.pop() : '') + (piece ?? ''));
    isOpen = space === undefined;
  }
  if (read < text.length)
    throw new Error(
      `no shell reads the command, so it cannot have \`${text[read]}\` there\n  help: quote it, or write a script`,
    );
  return words;
}

/** The server will run in the folder of `obpe.yaml`, so a word that names a file here becomes its full path. */
function fromAnyFolder(word: string, before: string | undefined): string {
  const [, option = '', path = ''] = /^(--[\w-]+=)?([^]*)$/.exec(word) ?? [];
  // A bare program is found on the PATH, and a word after `-m` or `-y` is a module or a package.
  const isName = (before === undefined || before === '-m' || before === '-y') && !/^\.|^[^@]*\//.test(path);
  return path !== '' && !isName && existsSync(path) ? option + resolve(path) : word;
}
