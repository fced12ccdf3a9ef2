import { posix } from 'node:path';
import type { Form, Unreadable } from './form.ts';

const MAX_PATH = 4096;

/** Spellings that some servers take literally and others for another path, each with the advice against it. */
const AMBIGUOUS: readonly (readonly [RegExp, string])[] = [
  [/[\p{Cc}\p{Cs}]/u, 'leave out control characters'],
  [/\\/, 'write it with `/`, and no backslash'],
  // These are the escapes of a control character, `%`, `\`, `/`, `.`, `-`, `_`, `~`, a digit and a letter.
  [/%([01][\da-f]|2[5d-f]|3\d|[46][1-9a-f]|[57][\da]|5[cf]|7e)/i, 'write it without percent-encoding'],
  [/^[\s"']|[\s"']$/, 'leave out the spaces or quotes around it'],
  [/\*|\{[^{}]*,/, 'name one path, with no wildcard'],
  [/[\s,;:|]~?\//, 'give one path at a time'],
];
/** Such a segment is `.` or `..` to a server that trims it, or that reads `．` as a dot. */
const NEARLY_DOTS = /(^|\/)\s*\.\.?\s*(\/|$)/;
/** A home folder, an option, a drive or a scheme, or JSON, which Python's servers decode. */
const NOT_RELATIVE = /^([/~$-]|[A-Za-z][\w+.-]*:|null$|[[{].*")/;

/** A POSIX path from the root. Where a relative one leads is known only to the server. */
export const PATH: Form = {
  normalise: (text) =>
    text.startsWith('/')
      ? normalPath(text)
      : { advice: 'give it as an absolute path, such as `/data/notes.txt`, with no `~` or `file://`' },
};

/** A path under a folder that the server knows, such as that of a repository. */
export const RELATIVE_PATH: Form = {
  normalise(text) {
    const normal = normalPath(text);
    const leaves = text === '' || (typeof normal === 'string' && NOT_RELATIVE.test(normal));
    return leaves ? { advice: 'give it as a relative path that stays in its folder, such as `src/main.c`' } : normal;
  },
};

/** Unicode is left as it is: to most file systems, two spellings of `é` name two files. */
function normalPath(text: string): string | Unreadable {
  if (text.length > MAX_PATH) return { advice: `keep it to ${MAX_PATH} characters` };
  const normal = posix.normalize(text).replace(/(?<=.)\/$/, '');
  const advice = AMBIGUOUS.find(([spelling]) => spelling.test(text) || spelling.test(normal))?.[1];
  if (advice) return { advice };
  const climbs = normal !== '.' && NEARLY_DOTS.test(normal.normalize('NFKC'));
  return climbs ? { advice: 'leave out `..`, and names that look like it' } : normal;
}
