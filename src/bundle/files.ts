import { readdirSync } from 'node:fs';
import { isAbsolute, relative } from 'node:path';
import { readSource, unreadable, type Source } from '../config/text-file.ts';
import { LoadError, type Problem } from '../connector/problem.ts';

/** Where a bundle's files come from. Paths are absolute, and each method throws a `LoadError`. */
export interface Files {
  read(path: string): Source;
  list(folder: string): string[];
}

export const DISK: Files = {
  read: (path) => readSource(path, displayName(path)),
  list(folder) {
    try {
      return readdirSync(folder).sort();
    } catch (error) {
      throw unreadable(displayName(folder), error);
    }
  },
};

/** A path as messages show it: relative, if it is under the working folder. */
export function displayName(path: string): string {
  const near = relative(process.cwd(), path);
  return near === '' || near.startsWith('..') || isAbsolute(near) ? path : near;
}

/** Reads each file once, and remembers what it read and what it tried to. */
export class Reading implements Files {
  readonly sources = new Map<string, Source>();
  readonly folders = new Map<string, string[]>();
  readonly tried = new Set<string>();
  readonly #files: Files;

  constructor(files: Files) {
    this.#files = files;
  }

  read(path: string): Source {
    this.tried.add(path);
    const source = this.sources.get(path) ?? this.#files.read(path);
    this.sources.set(path, source);
    return source;
  }

  list(folder: string): string[] {
    this.tried.add(folder);
    const names = this.folders.get(folder) ?? this.#files.list(folder);
    this.folders.set(folder, names);
    return names;
  }
}

/** Runs one step of a load. If it fails, its problems join the list and the load goes on to find more. */
export function attempt<T>(problems: Problem[], step: () => T): T | undefined {
  try {
    return step();
  } catch (error) {
    if (!(error instanceof LoadError)) throw error;
    problems.push(...error.problems);
    return undefined;
  }
}
