import { readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { dirname, resolve } from 'node:path';
import { compileFunction } from 'node:vm';
import { transformSync } from '@swc/core';
import { expect } from 'expect';
import { bind } from 'jest-each';

const compiled = new Map();

function compile(file) {
  if (!compiled.has(file)) {
    const options = { filename: file, jsc: { target: 'es2023' }, module: { type: 'commonjs' } };
    const { code } = transformSync(readFileSync(file, 'utf8'), options);
    compiled.set(file, compileFunction(code, ['exports', 'require', '__filename'], { filename: file }));
  }
  return compiled.get(file);
}

/** Evaluates a module of the project once for each `modules`. Packages stay loaded, cedar-wasm among them. */
function load(file, modules) {
  if (!modules.has(file)) {
    modules.set(file, {});
    const require = (name) =>
      name.startsWith('.') ? load(resolve(dirname(file), name), modules) : createRequire(file)(name);
    compile(file)(modules.get(file), require, file);
  }
  return modules.get(file);
}

/** The tests of a file. It knows `describe`, `test`, their `each`, and `expect`. */
export function collectTests(file, modules) {
  const tests = [];
  const path = [];
  const describe = (title, body) => {
    path.push(title);
    body();
    path.pop();
  };
  const test = (title, run) =>
    tests.push({ id: `${file}:${tests.length}`, file, name: [...path, title].join(' '), run });
  describe.each = bind(describe, false);
  test.each = bind(test, false);
  Object.assign(globalThis, { describe, test, expect });
  load(resolve(file), modules);
  return tests;
}
