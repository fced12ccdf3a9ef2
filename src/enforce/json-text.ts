import type { Value } from '../connector/model.ts';
import { isLike } from '../plan/predicate.ts';
import { fold, foldPattern } from '../plan/spelling.ts';
import type { Slice } from '../policy/slice.ts';
import { textsIn, type Json } from '../shape/json.ts';
import { Fault } from '../wire/fault.ts';
import { parseAgentJson } from '../wire/json.ts';

/**
 * Whether an argument is JSON text with a string in it that a rule would have matched. Python's MCP servers decode such
 * text where a tool takes more than a string, so `["HR"]` can reach the tool as a list, past a rule on `"HR"`.
 */
export function hidesInJson(slice: Slice, name: string, value: Value): boolean {
  if (typeof value !== 'string' || !/^\s*[[{]/.test(value) || !/[\]}]\s*$/.test(value)) return false;
  const { values, patterns } = slice.comparedWith(name);
  const missed = patterns.filter((parts) => !isLike(value, parts)).map(foldPattern);
  if (values.length + missed.length === 0 || values.includes(value)) return false;
  const decoded = decode(value);
  // Python reads more than we do, such as `NaN` and a key that comes twice.
  if (decoded === undefined) return /^\s*(\{\s*"|\[[\s[]*("|\{|-?\d+\s*,|NaN|-?Infinity|true|false|null))/.test(value);
  const literals = new Set(values.map((one) => fold(String(one))));
  return textsIn(decoded).some((text) => literals.has(fold(text)) || missed.some((parts) => isLike(fold(text), parts)));
}

function decode(text: string): Json | undefined {
  try {
    return parseAgentJson(Buffer.from(text));
  } catch (thrown) {
    if (thrown instanceof Fault) return undefined;
    throw thrown;
  }
}
