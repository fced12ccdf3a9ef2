// Blocks of content and the contents of resources, wherever they come: in a result, a prompt or a question.
import { BARE_CALL, NO_VALUES } from '../../call/call.ts';
import type { Released } from '../../call/protocol.ts';
import { featureOperation } from '../../codecs/mcp/operations.ts';
import {
  annotationsOf,
  resourceRecord,
  ROLES,
  textsOf,
  writeContents,
  writeResource,
} from '../../codecs/mcp/records.ts';
import type { Resource } from '../../connector/model.ts';
import type { Plan } from '../../plan/plan.ts';
import { UNRESTRICTED } from '../../plan/restriction.ts';
import { maskFile, readFileText, type FileText } from '../../shape/file-text.ts';
import { member, type Json, type JsonObject } from '../../shape/json.ts';
import type { Pattern } from '../../shape/patterns.ts';
import type { View } from '../../shape/view.ts';
import { badUpstream } from '../../wire/fault.ts';
import type { Exchange } from '../exchange.ts';
import { recordRelease } from '../history.ts';
import { markChecked, markReleased } from '../marks.ts';
import { staticPermissions } from '../permissions.ts';
import { ResponseShaper } from '../response-shaper.ts';
import { distinct } from '../row.ts';
import { patternsOn, planBeside, usable } from './grants.ts';

/** What a block came with. */
export interface Origin {
  /** The name of the tool or the prompt. */
  readonly source: string;
  /** The masks on that one's own text. With none, policy hides something of it that a block could show. */
  readonly patterns: readonly Pattern[] | undefined;
}

const NOUNS: ReadonlyMap<Json | undefined, string> = new Map([
  ['text', 'text'],
  ['image', 'an image'],
  ['audio', 'audio'],
  ['resource', 'an embedded resource'],
  ['resource_link', 'a link to a resource'],
]);

export function withheld(noun: string): Released<JsonObject> {
  return markReleased({ type: 'text', text: `Withheld by policy: ${noun}.` });
}

/** A block written anew, or a notice in its place. `undefined` for a hidden resource, as a notice would show it. */
export async function shapeBlock(
  exchange: Exchange,
  raw: Json,
  origin: Origin,
): Promise<Released<JsonObject> | undefined> {
  const type = member(raw, 'type');
  const notice = withheld(NOUNS.get(type) ?? 'content of an unknown type');
  const { patterns, source } = origin;
  let block: JsonObject | undefined;
  if (type === 'resource' || type === 'resource_link') {
    const slice = usable(exchange, 'Resource', 'get');
    const record = resourceRecord(type === 'resource' ? member(raw, 'resource') : raw);
    if (!slice || !record || exchange.screen(slice, NO_VALUES).gate === 'deny') return notice;
    const [plan] = await planBeside(exchange, slice, [record]);
    if (!plan) return undefined;
    const view = exchange.view(slice.resource, plan.restriction);
    if (!patterns || !patternsOn(view, 'uri')) return notice;
    if (type === 'resource_link') {
      return markReleased({
        type,
        ...writeResource(await shapeFields(exchange, slice.resource, record, view, patterns)),
      });
    }
    const resource = await shapeContents(exchange, slice.resource, record, view, patterns);
    block = resource && { resource: writeContents(resource) };
  } else if (type === 'image' || type === 'audio') {
    const record = { source, ...textsOf(raw, 'mimeType'), blob: member(raw, 'data') };
    block = patterns && (await shapeMedia(exchange, record, patterns));
  } else if (type === 'text' && patterns) block = { text: maskPlain(exchange, member(raw, 'text'), patterns) };
  return block ? markReleased({ type, ...block, annotations: annotationsOf(raw) }) : notice;
}

/** The messages of a prompt, or of a request for sampling, with one block in each. */
export async function shapeMessages(exchange: Exchange, messages: readonly Json[], origin: Origin): Promise<Json[]> {
  const shaped: Json[] = [];
  for (const message of messages) {
    const role = ROLES.find((one) => one === member(message, 'role'));
    if (role === undefined) throw badUpstream('the server sent a message with no role');
    for (const raw of [member(message, 'content') ?? null].flat()) {
      const content = await shapeBlock(exchange, raw, origin);
      if (content) shaped.push({ role, content });
    }
  }
  return shaped;
}

/** One of a resource's contents. `undefined` if the agent may not have its text, or its bytes. */
export async function shapeContents(
  exchange: Exchange,
  resource: Resource,
  raw: JsonObject,
  view: View,
  inherited: readonly Pattern[] = [],
): Promise<JsonObject | undefined> {
  const own = patternsOn(view, 'text');
  if (!own) return undefined;
  const patterns = distinct(own, inherited);
  const isBlob = raw['text'] === undefined && raw['blob'] !== undefined;
  const mayDownload = async (): Promise<boolean> => !!(await planDownload(exchange, 'Resource', raw, patterns));
  const content = isBlob
    ? await maskBlob(exchange, raw['blob'], patterns, mayDownload)
    : maskPlain(exchange, raw['text'], patterns);
  if (content === undefined) return undefined;
  await releaseText(exchange, resource);
  const shaped = await shapeFields(exchange, resource, { ...raw, text: undefined }, view, inherited);
  return { ...shaped, [isBlob ? 'blob' : 'text']: content };
}

/** A feature's record under a view, and under the masks of the call that it came with. */
export async function shapeFields(
  exchange: Exchange,
  resource: Resource,
  raw: JsonObject,
  view: View,
  patterns: readonly Pattern[],
): Promise<JsonObject> {
  const call = markChecked({ ...BARE_CALL, operation: featureOperation('', 'get', resource) });
  const fields = [...view.values()].filter(({ field }) => field.path.length > 0);
  const [shaped = {}] = await new ResponseShaper(exchange, call).shape([{ raw, view, fields }], { patterns });
  return shaped;
}

export function releaseText(exchange: Exchange, { fields }: Resource): Promise<void> {
  return recordRelease(exchange, () => [...fields.values()].filter(({ name }) => name === 'text'));
}

async function shapeMedia(
  exchange: Exchange,
  raw: JsonObject,
  inherited: readonly Pattern[],
): Promise<JsonObject | undefined> {
  const slice = usable(exchange, 'Media', 'download');
  const plan = await planDownload(exchange, 'Media', raw, inherited);
  const view = slice && plan && exchange.view(slice.resource, plan.restriction);
  const own = view && patternsOn(view, 'text');
  if (!own) return undefined;
  const data = await maskBlob(exchange, raw['blob'], distinct(own, inherited), async () => true);
  if (data === undefined) return undefined;
  await releaseText(exchange, slice.resource);
  const { mimeType } = await shapeFields(exchange, slice.resource, raw, view, inherited);
  return { data, mimeType: mimeType ?? 'application/octet-stream' };
}

/** Masks cannot read such bytes. So where any would act on text, the permit must name `download`. */
export async function planDownload(
  exchange: Exchange,
  type: 'Resource' | 'Media',
  raw: JsonObject,
  patterns: readonly Pattern[],
): Promise<Plan | undefined> {
  const slice = usable(exchange, type, 'download');
  const [plan] = slice ? await planBeside(exchange, slice, [raw]) : [];
  if (!slice || !plan) return undefined;
  const { patterns: own } = staticPermissions(slice)?.strictest ?? UNRESTRICTED;
  if (patterns.length === 0 && !own.has('text')) return plan;
  const named = slice.rules.filter(({ grants, anyAction }) => grants && !anyAction);
  return plan.matches.some(({ rule }) => named.some((one) => one === rule)) ? plan : undefined;
}

/** Base64 of text goes through the masks, whatever its declared type. Any other bytes pass only as a download. */
async function maskBlob(
  exchange: Exchange,
  blob: Json | undefined,
  patterns: readonly Pattern[],
  mayDownload: () => Promise<boolean>,
): Promise<string | undefined> {
  if (typeof blob !== 'string') throw badUpstream('the server sent content with no bytes');
  const bytes = Buffer.from(blob, 'base64');
  const text = readFileText(bytes);
  const kept = text ? masked(exchange, text, patterns) : (await mayDownload()) ? bytes : undefined;
  return kept?.toString('base64');
}

function maskPlain(exchange: Exchange, text: Json | undefined, patterns: readonly Pattern[]): string | undefined {
  if (typeof text !== 'string') throw badUpstream('the server sent content with no text');
  if (patterns.length === 0) return text;
  return masked(exchange, { encoding: 'utf-8', text, hasMark: false }, patterns)?.toString();
}

function masked({ decision }: Exchange, text: FileText, patterns: readonly Pattern[]): Buffer | undefined {
  const file = maskFile(text, patterns);
  if (file?.fired) decision.counts.values_masked++;
  return file?.bytes;
}
