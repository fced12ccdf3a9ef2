// Each gives the parameters of a notification as the agent may have them, or `undefined` if it may not.
import type { ServerMessage } from '../../call/mcp.ts';
import type { Released } from '../../call/protocol.ts';
import { numbersOf, resourceRecord, textsOf, uriIn, uriOf } from '../../codecs/mcp/records.ts';
import type { FeatureType } from '../../connector/features.ts';
import { LOG_LEVELS } from '../../protocols/mcp/client.ts';
import type { JsonObject } from '../../shape/json.ts';
import type { View } from '../../shape/view.ts';
import type { Exchange } from '../exchange.ts';
import { markReleased } from '../marks.ts';
import { shapeFields, type Origin } from './content.ts';
import { planBeside, usable } from './grants.ts';
import { isShownWhole } from './named.ts';

type Params = Promise<Released<JsonObject> | undefined>;

export const LOG = 'notifications/message';
export const PROGRESS = 'notifications/progress';
export const UPDATE = 'notifications/resources/updated';

export async function shapeLog(exchange: Exchange, { params }: ServerMessage, origin: Origin): Params {
  const level = LOG_LEVELS.find((one) => one === params['level']);
  const raw = { level, ...textsOf(params, 'logger'), text: params['data'] ?? null };
  const shaped = level === undefined ? undefined : await shapeAside(exchange, 'Log', raw, origin);
  if (!shaped) return undefined;
  return markReleased({ level, logger: shaped['logger'], data: shaped['text'] ?? null });
}

export async function shapeProgress(exchange: Exchange, { params }: ServerMessage, origin: Origin): Params {
  const numbers = numbersOf(params, 'progress', 'total');
  const raw = { text: textsOf(params, 'message')['message'] };
  const shaped = numbers['progress'] === undefined ? undefined : await shapeAside(exchange, 'Progress', raw, origin);
  return shaped && markReleased({ ...numbers, message: shaped['text'] });
}

export async function shapeUpdate(exchange: Exchange, { params }: ServerMessage): Params {
  const raw = resourceRecord({ uri: params['uri'] });
  if (!raw) return undefined;
  for (const action of ['subscribe', 'get']) {
    const view = await passAside(exchange, 'Resource', action, raw);
    if (!view || !isShownWhole(view, uriIn(raw)) || !isShownWhole(view, params['uri'])) return undefined;
  }
  return markReleased({ uri: uriOf(raw) });
}

/** The view of a record that the server sent unasked. The decision is noted for its audit line. */
export async function passAside(
  exchange: Exchange,
  type: FeatureType,
  action: string,
  raw: JsonObject,
): Promise<View | undefined> {
  const slice = usable(exchange, type, action);
  const [plan] = slice ? await planBeside(exchange, slice, [raw]) : [];
  if (!slice || !plan) return undefined;
  const { decision } = exchange;
  decision.resource = type;
  decision.actions = [...decision.actions, action];
  decision.decided(plan);
  return exchange.view(slice.resource, plan.restriction);
}

async function shapeAside(
  exchange: Exchange,
  type: FeatureType,
  given: JsonObject,
  { source, patterns }: Origin,
): Promise<JsonObject | undefined> {
  const raw = { ...given, source };
  const view = patterns && (await passAside(exchange, type, 'get', raw));
  return view && shapeFields(exchange, exchange.resource(type), raw, view, patterns);
}
