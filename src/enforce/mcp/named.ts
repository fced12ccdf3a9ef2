// Calls that name one resource or prompt. Policy reads only that name, so it decides before the server is asked.
import type { Call } from '../../call/call.ts';
import type { McpServer } from '../../call/mcp.ts';
import type { Shaped } from '../../call/protocol.ts';
import { isRejection } from '../../call/source.ts';
import { listOf, uriIn, writeContents } from '../../codecs/mcp/records.ts';
import { meetPlans, type Plan } from '../../plan/plan.ts';
import type { JsonObject } from '../../shape/json.ts';
import { maskText } from '../../shape/mask-text.ts';
import type { View } from '../../shape/view.ts';
import { denied, notFound } from '../../wire/fault.ts';
import { checkArguments } from '../arguments.ts';
import type { Exchange } from '../exchange.ts';
import { passGate } from '../gate.ts';
import { joinHold, readShape } from '../hold.ts';
import { markChecked, markReleased } from '../marks.ts';
import { checkEvaluates } from '../records.ts';
import { hiddenField, reasonFor } from '../refusals.ts';
import { rulesAgainst } from '../row.ts';
import { releaseText, shapeContents, shapeFields, shapeMessages } from './content.ts';
import { isForbiddenBare, patternsOn, planBeside } from './grants.ts';

const UNREADABLE =
  'Masks cannot read the resource, as it is not plain text. That takes a permit that names `download`.';

export async function mediateResourceRead(exchange: Exchange, call: Call): Promise<Shaped> {
  const { decision } = exchange;
  const { resource } = call.operation;
  const view = await passNamed(exchange, call, ['get']);
  const records = await fetchNamed(exchange, call);
  // A folder's contents have URIs of their own, and each is judged by its own.
  const plans = await planBeside(exchange, exchange.slice('get', resource), records);
  const contents: JsonObject[] = [];
  for (const [at, raw] of records.entries()) {
    const plan = plans[at];
    const own = call.fixed.get('uri') === uriIn(raw) ? view : plan && exchange.view(resource, plan.restriction);
    if (!own || !patternsOn(own, 'text')) continue;
    const shaped = await shapeContents(exchange, resource, raw, own, patternsOn(view, 'text'));
    if (!shaped) throw exchange.denial({ why: 'masks cannot read the resource', cause: UNREADABLE });
    contents.push(shaped);
  }
  decision.counts.rows_returned = contents.length;
  decision.counts.rows_dropped = records.length - contents.length;
  if (contents.length === 0) throw notFound('the resource has no contents that the agent may see');
  const shown = contents.slice(0, decision.plan?.restriction.cap);
  return documentOf({ contents: shown.map(writeContents) }, shown);
}

export async function mediatePrompt(exchange: Exchange, call: Call): Promise<Shaped> {
  const { resource } = call.operation;
  const view = await passNamed(exchange, call, ['get']);
  const [raw] = await fetchNamed(exchange, call);
  if (!raw) throw notFound('the server has no such prompt');
  const origin = { source: String(call.fixed.get('name')), patterns: patternsOn(view, 'text') };
  // A policy test gives a prompt as one text.
  const { text } = raw;
  const given = typeof text === 'string' ? [{ role: 'user', content: { type: 'text', text } }] : listOf(text);
  const messages = await shapeMessages(exchange, given, origin);
  await releaseText(exchange, resource);
  const shaped = await shapeFields(exchange, resource, { ...raw, text: undefined }, view, []);
  exchange.decision.counts.rows_returned = 1;
  return documentOf({ description: shaped['description'], messages }, [shaped]);
}

export async function mediateSubscribe(exchange: Exchange, call: Call): Promise<Shaped> {
  await passNamed(exchange, call, ['subscribe', 'get']);
  await serverOf(exchange).subscribe(String(call.arguments['uri']));
  return documentOf({});
}

/** It always succeeds. If the agent may no longer subscribe, the server is not told, and its updates go no further. */
export async function mediateUnsubscribe(
  exchange: Exchange,
  { operation, arguments: given, fixed }: Call,
): Promise<Shaped> {
  const slice = exchange.slice('subscribe', operation.resource);
  const [plan] = await planBeside(exchange, slice, [{ uri: { normal: String(fixed.get('uri')) } }]);
  if (plan) await serverOf(exchange).unsubscribe(String(given['uri']));
  return documentOf({});
}

/** Takes a call through the gate for each action, and gives its view. Only a plain `get` can wait for an approval. */
export async function passNamed(exchange: Exchange, call: Call, actions: readonly string[]): Promise<View> {
  const { operation, input, fixed: row } = call;
  const { resource } = operation;
  const { decision } = exchange;
  const subjects = actions.map((action) => ({ slice: exchange.slice(action, resource), input, row }));
  const slices = subjects.map(({ slice }) => slice);
  const mayHold = actions.join() === 'get';
  decision.actions = actions;
  for (const slice of slices) exchange.admitted(slice, exchange.screen(slice, input));
  await checkArguments(exchange, call, slices);
  if (mayHold) await joinHold(exchange, call, slices);

  return passGate(exchange, { acting: subjects }, (ledger) => {
    const planFor = (subject: (typeof subjects)[number]): Plan => {
      const { slice } = subject;
      const gate = ledger.admit(subject);
      if (gate.gate === 'deny') throw exchange.denial(reasonFor(gate, slice));
      checkEvaluates(exchange, slice, gate, row);
      const plan = isForbiddenBare(exchange, slice, row) ? undefined : slice.planRecord(gate, row);
      decision.rows = gate.rows;
      if (!plan) throw exchange.hidden(rulesAgainst(gate, row));
      return plan;
    };
    const plan = subjects.map(planFor).reduce(meetPlans);
    const view = exchange.view(resource, plan.restriction);
    const refuse = (why: string, cause: string) => exchange.denial({ why, cause, matches: plan.matches });
    if (plan.gate === 'defer' && !mayHold)
      throw refuse('it would be held', 'It needs an approval, and cannot wait for one.');
    const text = resource.fields.get('text');
    if (text && !patternsOn(view, 'text')) throw refuse('`text` is hidden', `${hiddenField(text, view.get('text'))}.`);
    // To find the resource, or none, would test a guess at the masked text.
    if (!isShownWhole(view, row.get('uri')))
      throw refuse('a mask fires in the URI', 'The URI holds text that is masked for you.');
    ledger.count(subjects);
    const record = String(row.get(resource.title ?? '') ?? '').slice(0, 200);
    const describe = () => ({ shape: [call.key, readShape(resource, plan)], facts: row, review: { record } });
    return { call, plan, value: view, describe };
  });
}

/** Whether a view leaves a resource's URI as it is. */
export function isShownWhole(view: View, uri: unknown): boolean {
  if (typeof uri !== 'string') return true;
  const patterns = patternsOn(view, 'uri');
  return patterns !== undefined && maskText(uri, patterns) === uri;
}

export function serverOf({ source }: Exchange): McpServer {
  if (!source.server) throw denied('the upstream is no MCP server');
  return source.server;
}

export function documentOf(value: JsonObject, records: readonly JsonObject[] = []): Shaped {
  return { records: records.map(markReleased), document: markReleased({ value }) };
}

async function fetchNamed(exchange: Exchange, call: Call): Promise<JsonObject[]> {
  const found = await exchange.source.get(markChecked(call), call.fields);
  if (isRejection(found)) throw found.fault;
  exchange.decision.counts.rows_read = found.length;
  return found.map(({ raw }) => raw);
}
