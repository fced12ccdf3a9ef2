import { isUtf8 } from 'node:buffer';
import { ExactNumber, type Json } from '../shape/json.ts';
import { badRequest, badUpstream, Fault } from './fault.ts';
import { mayLoseDigits } from './json-number.ts';
import { readJson, valuesAtMost, type JsonRules } from './json-reader.ts';

/** What `{}` takes of the heap. Written, it is three bytes, so a limit on bytes alone is no limit on memory. */
const VALUE_BYTES = 64;

const AGENT: JsonRules = {
  maxDepth: 64,
  maxValues: 100_000,
  strict: true,
  fault: (cause, offset) => badRequest(`invalid JSON: ${cause} at character ${offset + 1}`),
};

/** A reply wraps what was written in records and pages, so it may nest deeper than a request. */
const UPSTREAM: JsonRules = {
  maxDepth: 256,
  maxValues: 1_000_000,
  strict: false,
  fault: (cause) => badUpstream(`invalid JSON: ${cause}`),
};

/** Parses an agent's body, refusing whatever policy and the backend could read differently. Nests at most 64 deep. */
export function parseAgentJson(bytes: Buffer): Json {
  if (!isUtf8(bytes)) throw badRequest('invalid JSON: the body is not valid UTF-8');
  return readJson(decode(bytes), AGENT);
}

/** About how much memory an agent's body takes once it is parsed, beyond its own length. */
export function parsedOverhead(bytes: Buffer): number {
  return bytes.length === 0 ? 0 : VALUE_BYTES * Math.min(valuesAtMost(bytes), AGENT.maxValues);
}

/** Parses a backend's body. The last of a repeated key wins and bad UTF-8 becomes U+FFFD. Nests at most 256 deep. */
export function parseUpstreamJson(bytes: Buffer): Json {
  const text = decode(bytes);
  const crowded = bytes.length > 2 * UPSTREAM.maxValues && valuesAtMost(bytes) > UPSTREAM.maxValues;
  if (crowded || mayLoseDigits(text)) return readJson(text, UPSTREAM);
  let value: Json;
  try {
    value = JSON.parse(text);
  } catch {
    // The native message quotes the text.
    throw badUpstream('invalid JSON');
  }
  return needsReader(value, UPSTREAM.maxDepth) ? readJson(text, UPSTREAM) : value;
}

/** Compact UTF-8 JSON. An `ExactNumber` is written as it was read, and an undefined member is left out. */
export function printJson(value: Json): Buffer {
  const text = JSON.stringify(value);
  // `ExactNumber.toJSON` leaves this mark. Data that happens to hold it only takes the slower way.
  return Buffer.from(text.includes('$exact') ? printExactly(value) : text);
}

function printExactly(value: Json): string {
  if (typeof value !== 'object' || value === null) return JSON.stringify(value);
  if (value instanceof ExactNumber) return value.text;
  if (Array.isArray(value)) return `[${value.map(printExactly).join(',')}]`;
  let members = '';
  for (const key of Object.keys(value)) {
    const member = value[key];
    if (member !== undefined) members += `${members && ','}${JSON.stringify(key)}:${printExactly(member)}`;
  }
  return `{${members}}`;
}

function decode(bytes: Buffer): string {
  const hasBom = bytes[0] === 0xef && bytes[1] === 0xbb && bytes[2] === 0xbf;
  return bytes.toString('utf8', hasBom ? 3 : 0);
}

/** `JSON.parse` rounds a large number, and takes any depth although the code that walks its result is recursive. */
function needsReader(value: Json | undefined, room: number): boolean {
  if (typeof value === 'number') return Math.abs(value) > Number.MAX_SAFE_INTEGER;
  if (typeof value !== 'object' || value === null || value instanceof ExactNumber) return false;
  if (room === 0) return true;
  if (Array.isArray(value)) {
    for (const item of value) if (typeof item !== 'string' && needsReader(item, room - 1)) return true;
    return false;
  }
  for (const key in value) {
    const member = value[key];
    if (typeof member !== 'string' && needsReader(member, room - 1)) return true;
  }
  return false;
}

/** A body as JSON, or else as the text that it is. */
export function jsonOrText(body: Buffer | string): Json {
  try {
    return parseUpstreamJson(typeof body === 'string' ? Buffer.from(body) : body);
  } catch (error) {
    if (error instanceof Fault) return body.toString();
    throw error;
  }
}
