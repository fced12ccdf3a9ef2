// What an agent may do with the resources that a connector's features add.
import { NO_VALUES } from '../../call/call.ts';
import type { Client, QuestionKind } from '../../call/mcp.ts';
import { featureResource } from '../../codecs/mcp/operations.ts';
import { bareUri } from '../../codecs/mcp/uri.ts';
import { FEATURE_TYPES, type FeatureType } from '../../connector/features.ts';
import type { Resource } from '../../connector/model.ts';
import type { Plan } from '../../plan/plan.ts';
import { decide, type Row } from '../../plan/predicate.ts';
import type { Slice } from '../../policy/slice.ts';
import type { JsonObject } from '../../shape/json.ts';
import type { Pattern } from '../../shape/patterns.ts';
import type { View } from '../../shape/view.ts';
import type { Exchange, Input } from '../exchange.ts';
import { staticPermissions } from '../permissions.ts';
import { planRows } from '../records.ts';
import { partialRowOf } from '../row.ts';

/** The rules for an action on a feature's resource, if the connector has that feature and the agent could ever pass. */
export function usable(exchange: Exchange, type: FeatureType, action: string): Slice | undefined {
  const resource = featureResource(exchange.upstream.connector, type, action);
  const slice = resource && exchange.slice(action, resource);
  return slice && staticPermissions(slice) ? slice : undefined;
}

export function mayAnswer(exchange: Exchange, kind: QuestionKind): boolean {
  return ['get', 'answer'].every((action) => usable(exchange, FEATURE_TYPES[kind], action));
}

/** The questions that the server is told it may ask. */
export function questionsFor(exchange: Exchange, { answers }: Client): QuestionKind[] {
  return exchange.request.buffered ? [] : answers.filter((kind) => mayAnswer(exchange, kind));
}

/** What the proxy announces to this agent. */
export function capabilitiesFor(exchange: Exchange): JsonObject {
  const can = (type: FeatureType, ...actions: string[]): boolean => actions.some((one) => usable(exchange, type, one));
  const streams = !exchange.request.buffered;
  const listChanged = (streams && exchange.upstream.connector.features.includes('list_changed')) || undefined;
  const subscribe = (streams && can('Resource', 'subscribe') && can('Resource', 'get')) || undefined;
  return {
    tools: { listChanged },
    resources: can('Resource', 'list', 'get') ? { subscribe, listChanged } : undefined,
    prompts: can('Prompt', 'list', 'get') ? { listChanged } : undefined,
    completions: can('Resource', 'complete') || can('Prompt', 'complete') ? {} : undefined,
    logging: can('Log', 'get') ? {} : undefined,
  };
}

/** All that policy can read of a feature's record. */
export function rowIn({ fields }: Resource, raw: JsonObject): Row {
  const row = partialRowOf(raw, [...fields.values()]);
  for (const { name, type, unset } of fields.values()) if (type === 'string' && !row.has(name)) row.set(name, unset);
  return row;
}

/**
 * The plan for each record that comes beside a call's own, such as a link or a log. It feeds no counter. Nobody waits
 * for such a record, so one that needs an approval has no plan.
 */
export async function planBeside(
  exchange: Exchange,
  slice: Slice,
  records: readonly JsonObject[],
  input: Input = NO_VALUES,
): Promise<(Plan | undefined)[]> {
  const rows = records.map((raw) => rowIn(slice.resource, raw));
  const passing = rows.map((row) => (isForbiddenBare(exchange, slice, row) ? undefined : row));
  return (await planRows(exchange, slice, input, passing)).map((plan) => (plan?.gate === 'permit' ? plan : undefined));
}

/** A server may ignore a URI's query or last slash, so adding one must not get round a forbid. */
export function isForbiddenBare(exchange: Exchange, slice: Slice, row: Row): boolean {
  const uri = row.get('uri');
  if (typeof uri !== 'string' || bareUri(uri) === uri) return false;
  const gate = exchange.screen(slice, NO_VALUES);
  const bare = new Map([['uri', bareUri(uri)]]);
  return gate.gate === 'admit' && gate.rules.some(({ rule, when }) => rule.denies && decide(when, bare) === true);
}

/** The pattern masks on a field. `undefined` if the field is stripped or masked whole. */
export function patternsOn(view: View, field: string): readonly Pattern[] | undefined {
  const visibility = view.get(field);
  return visibility && !visibility.mask ? visibility.patterns : undefined;
}
