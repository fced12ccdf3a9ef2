import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { PACKAGE_ROOT } from '../../../src/config/package-root.ts';

const PAGE = readFileSync(join(PACKAGE_ROOT, 'docs/kubernetes.md'), 'utf8');

const blocksOf = (text: string) => [...text.matchAll(/^```(\w+)\n(.*?)^```/gms)];

/** The shell blocks of docs/kubernetes.md, by heading. */
export const COMMANDS = Object.fromEntries(
  PAGE.split(/^## /m).map((section) => [
    section.split('\n')[0],
    blocksOf(section).flatMap(([, language, text]) => (language === 'sh' ? [text] : [])),
  ]),
);

/** The files that it shows, each of which opens with its name in a comment. */
export const FILES = Object.fromEntries(
  blocksOf(PAGE).flatMap(([, language, text]) => (language === 'sh' ? [] : [[/^\S+ (\S+)/.exec(text)[1], text]])),
);
