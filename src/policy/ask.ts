import type { CedarValueJson, Expr } from '@cedar-policy/cedar-wasm/nodejs';
import { partsOf } from '../connector/input.ts';
import { AFTER, type Row } from '../plan/predicate.ts';
import { fold, foldPattern } from '../plan/spelling.ts';
import { withCedar } from './cedar.ts';
import type { Datum, EvaluationContext, Spelling } from './evaluate.ts';
import { hasAfter, PRINCIPAL_TYPE } from './schema.ts';
import { likeParts, subterms, type Term } from './term.ts';

type Attributes = Record<string, CedarValueJson>;

/** Asks Cedar itself whether a condition holds. `undefined` if Cedar reports an error. `folded` folds every text. */
export function askCedar(term: Term, call: EvaluationContext, row: Row, spelling: Spelling): boolean | undefined {
  const { resource, context } = call;
  const typeOf = (name: string): string | undefined => resource.fields.get(name)?.type ?? resource.inputs.get(name);
  const spell = spelling === 'folded' ? fold : (text: string): string => text;
  const record = (values: Iterable<readonly [string, Datum]>, typed = true): Attributes =>
    Object.fromEntries(
      [...values].map(([name, value]) => [name, cedarValue(value, spell, typed ? typeOf(name) : undefined)]),
    );
  // The parts of a URL or an address are held as `link.host`, and are a record to Cedar.
  const input = record([...(context?.input ?? [])].filter(([name]) => !name.includes('.')));
  for (const name of Object.keys(input)) {
    const parts = partsOf(resource.inputs.get(name)).flatMap(([part]) => {
      const value = context?.input.get(`${name}.${part}`);
      return value === undefined ? [] : [[part, value] as const];
    });
    if (parts.length > 0) input[name] = record(parts, false);
  }
  const stored = [...row].filter(([key]) => !key.startsWith(AFTER));
  const after = [...row].flatMap(([key, value]) =>
    key.startsWith(AFTER) ? [[key.slice(AFTER.length), value] as const] : [],
  );
  const principal = { type: PRINCIPAL_TYPE, id: call.principal.name };
  const target = { type: resource.name, id: '' };
  const all = { op: 'All' } as const;
  try {
    const answer = withCedar((cedar) =>
      cedar.isAuthorized({
        principal,
        action: { type: 'Action', id: call.action },
        resource: target,
        context: {
          ...(context && { ...context.clock, now: cedarValue(context.clock.now, spell, 'datetime') }),
          input,
          history: record(context?.history?.[call.tier] ?? [], false),
          ...(hasAfter(call.action) && { after: record(after) }),
        },
        entities: [
          { uid: principal, attrs: record(call.principal.attributes, false), parents: [] },
          { uid: target, attrs: record(stored), parents: [] },
        ],
        policies: {
          staticPolicies: [
            {
              effect: 'permit',
              principal: all,
              action: all,
              resource: all,
              conditions: [{ kind: 'when', body: spelling === 'folded' ? foldLiterals(term) : term.json }],
            },
          ],
        },
      }),
    );
    if (answer.type === 'failure' || answer.response.diagnostics.errors.length > 0) return undefined;
    return answer.response.decision === 'allow';
  } catch {
    return undefined;
  }
}

function cedarValue(value: Datum, spell: (text: string) => string, type?: string): CedarValueJson {
  if (typeof value === 'object') return value.map((member) => cedarValue(member, spell));
  if (type === 'datetime') return { __extn: { fn: 'datetime', arg: new Date(Number(value)).toISOString() } };
  return typeof value === 'string' ? spell(value.toWellFormed()) : value;
}

/** The argument of `datetime("…")` and its kin is not text, and stays as it is. */
function foldLiterals(term: Term): Expr {
  const constructed = subterms(term).filter(({ op }) => ['datetime', 'duration', 'decimal', 'ip'].includes(op));
  const kept = new Set<unknown>(constructed.flatMap(({ args }) => args.map(({ json }) => json)));
  const text = JSON.stringify(term.json, function (this: unknown, key, part: unknown) {
    if (key === 'Value' && typeof part === 'string' && !kept.has(this)) return fold(part);
    if (key !== 'pattern' || !Array.isArray(part)) return part;
    return foldPattern(likeParts(part))
      .flatMap((literal) => ['Wildcard', { Literal: literal }])
      .slice(1);
  });
  return JSON.parse(text);
}
