import type { Call } from '../../call/call.ts';
import type { Shaped } from '../../call/protocol.ts';
import { resourceRecord, uriIn } from '../../codecs/mcp/records.ts';
import { expandTemplate, variablesOf } from '../../codecs/mcp/uri.ts';
import type { Slice } from '../../policy/slice.ts';
import { isObject, valueAt, type JsonObject } from '../../shape/json.ts';
import { maskText } from '../../shape/mask-text.ts';
import { badRequest, notFound } from '../../wire/fault.ts';
import { cite } from '../../wire/message.ts';
import type { Exchange } from '../exchange.ts';
import { releaseText } from './content.ts';
import { patternsOn, planBeside, usable } from './grants.ts';
import { fetchAll, LIST_INPUT } from './lists.ts';
import { documentOf, isShownWhole, passNamed, serverOf } from './named.ts';

const MAX_VALUES = 100;
const IS_URI = /^[a-z][a-z\d+.-]*:\/\//i;

/**
 * Values for one argument. A value in which a mask fires is left out, since the agent could otherwise spell it out by
 * its prefixes. So is one that names a resource which the agent may not list.
 */
export async function mediateCompletion(exchange: Exchange, call: Call): Promise<Shaped> {
  const { decision } = exchange;
  const { resource } = call.operation;
  const isTemplate = resource.name === 'Resource';
  const view = await passNamed(exchange, call, isTemplate ? ['complete', 'list'] : ['complete', 'get']);
  const patterns = patternsOn(view, 'text') ?? [];
  const listing = usable(exchange, 'Resource', 'list');
  const uriFor = isTemplate && listing ? await templateOf(exchange, call, listing) : undefined;

  const { values, more } = await serverOf(exchange).complete(call.arguments);
  const hasResources = exchange.upstream.connector.features.includes('resources');
  const kept: string[] = [];
  for (const value of values.filter((one) => maskText(one, patterns) === one)) {
    const uri = uriFor?.(value) ?? (hasResources && IS_URI.test(value) ? value : undefined);
    if (uri === undefined || (listing && (await isListed(exchange, listing, uri)))) kept.push(value);
  }
  const shown = kept.slice(0, Math.min(MAX_VALUES, decision.plan?.restriction.cap ?? 0));
  if (shown.length > 0) await releaseText(exchange, resource);
  Object.assign(decision.counts, { rows_read: values.length, rows_returned: shown.length });
  // The server's count, and its word that there are more, cover what is hidden too.
  const isWhole = patterns.length === 0 && (!hasResources || listing?.stored.length === 0);
  const hasMore = shown.length < kept.length || (isWhole ? more : undefined);
  return documentOf({ completion: { values: shown, total: hasMore === false ? shown.length : undefined, hasMore } });
}

/** How a value makes a URI. It throws if policy could not tell which resource a value names. */
async function templateOf(exchange: Exchange, call: Call, listing: Slice): Promise<(value: string) => string> {
  const template = String(valueAt(call.arguments, ['ref', 'uri']));
  const name = String(valueAt(call.arguments, ['argument', 'name']));
  const context = valueAt(call.arguments, ['context', 'arguments']);
  const given = new Map(Object.entries(isObject(context) ? context : {}).map(([key, one]) => [key, String(one)]));
  if (listing.stored.length > 0) {
    // A server may complete by the argument's name alone, so a template of the agent's own making proves nothing.
    const templates = await fetchAll(exchange, 'resources/templates/list', listing.resource);
    if (!templates.some((raw) => valueAt(raw, ['uri', 'given']) === template)) throw notFound('no such template');
    const variables = variablesOf(template);
    if (!variables.includes(name)) throw badRequest(`the template has no variable ${cite(name)}`);
    const missing = variables.slice(0, variables.indexOf(name)).find((one) => !given.has(one));
    if (missing !== undefined) throw badRequest(`give ${cite(missing)} in \`context.arguments\` first`);
  }
  return (value) => expandTemplate(template, new Map([...given, [name, value]]));
}

async function isListed(exchange: Exchange, listing: Slice, uri: string): Promise<boolean> {
  const record: JsonObject | undefined = resourceRecord({ uri });
  const [plan] = record ? await planBeside(exchange, listing, [record], LIST_INPUT) : [];
  return plan !== undefined && isShownWhole(exchange.view(listing.resource, plan.restriction), uriIn(record));
}
