import { createRequire } from 'node:module';
import { setFlagsFromString } from 'node:v8';
import type * as Cedar from '@cedar-policy/cedar-wasm/nodejs';

const MODULE = '@cedar-policy/cedar-wasm/nodejs';

// V8 aborts the process if it deoptimizes a function in the middle of an inlined wasm call that returns an object.
setFlagsFromString('--no-turbo-inline-js-wasm-calls');
// One load of a bundle would set V8 optimizing Cedar, for a second of CPU and 60 MB. This waits for sustained use.
setFlagsFromString('--wasm-tiering-budget=1000000000');

let instance: typeof Cedar | undefined;

/** Calls cedar-wasm, loading it on first use. A call that throws damages the module, so the next gets a new one. */
export function withCedar<T>(call: (cedar: typeof Cedar) => T): T {
  const load = createRequire(import.meta.url);
  const cedar: typeof Cedar = (instance ??= load(MODULE));
  try {
    return call(cedar);
  } catch (error) {
    instance = undefined;
    Reflect.deleteProperty(load.cache, load.resolve(MODULE));
    throw error;
  }
}
