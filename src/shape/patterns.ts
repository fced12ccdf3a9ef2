import { createRequire } from 'node:module';
import type { RE2JS } from 're2js';
import { findByRules, type Rule, type Span } from './pattern-rule.ts';
import { CARD_RULES, EMAIL_RULES, mayHoldNumber, PHONE_RULES, SSN_RULES } from './personal-rules.ts';
import { findSecrets } from './secret-rules.ts';

/** Finds one category of value in text, in linear time. Spans come in no order and may overlap. */
export interface Pattern {
  readonly category: string;
  find(text: string): Span[];
  /** A quick test that is false only where `find` finds nothing. Patterns can share one. */
  readonly hint?: (text: string) => boolean;
}

/** The categories that every connector has, in canonical order. */
export const BUILT_IN_PATTERNS: ReadonlyMap<string, Pattern> = new Map([
  ['secrets', { category: 'secrets', find: findSecrets }],
  builtIn('email', EMAIL_RULES),
  builtIn('phone', PHONE_RULES, mayHoldNumber),
  builtIn('card', CARD_RULES, mayHoldNumber),
  builtIn('ssn', SSN_RULES, mayHoldNumber),
]);

/** One search is linear, but each may read to the end of the text, so their number has to be bounded too. */
const MAX_MATCHES = 256;

/** Between them these have every kind of place that `^`, `$`, `\b` and `\B` tell apart. */
const PROBES = ['', 'a', ' ', 'aa  a\n\na \n '];

/**
 * A category of a site's own, from RE2 expressions in which `^` and `$` match at every line. After an expression's
 * 256th match in one text, the next runs to the end of that text. Throws if an expression is bad or can match nothing.
 */
export function customPattern(category: string, sources: readonly string[]): Pattern {
  if (!/^[\w-]+$/.test(category)) {
    throw new Error(`pattern category \`${category}\` may hold only letters, digits, \`_\` and \`-\``);
  }
  if (sources.length === 0) throw new Error(`pattern category \`${category}\` has no expression`);
  const expressions = sources.map(compile);
  return {
    category,
    find: (text) => expressions.flatMap((expression) => (expression.test(text) ? matchesOf(expression, text) : [])),
  };
}

function builtIn(category: string, rules: readonly Rule[], hint?: Pattern['hint']): [string, Pattern] {
  return [category, { category, hint, find: (text) => findByRules(rules, text) }];
}

function compile(source: string): RE2JS {
  // Loaded on first use: it is slow to load, and most bundles have no expression of their own.
  const engine: typeof import('re2js') = createRequire(import.meta.url)('re2js');
  let expression: RE2JS;
  try {
    expression = engine.RE2JS.compile(source, engine.RE2JS.MULTILINE);
  } catch (cause) {
    const reason = cause instanceof engine.RE2JSSyntaxException ? cause.getDescription() : String(cause);
    throw new Error(`\`${source}\` is not an RE2 expression: ${reason}`, { cause });
  }
  if (PROBES.some((probe) => matchesOf(expression, probe).some(([start, end]) => start === end))) {
    throw new Error(`\`${source}\` can match empty text`);
  }
  return expression;
}

function matchesOf(expression: RE2JS, text: string): Span[] {
  const spans: Span[] = [];
  for (const matcher = expression.matcher(text); matcher.find();) {
    if (spans.length === MAX_MATCHES) return [...spans, [matcher.start(), text.length]];
    spans.push([matcher.start(), matcher.end()]);
  }
  return spans;
}
