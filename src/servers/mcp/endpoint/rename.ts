import type { Member } from '../../../config/mcp-endpoints.ts';
import { isObject, member as memberOf, withValueAt, type Json, type JsonObject } from '../../../shape/json.ts';
import { ownerOfUri, publicUri } from './names.ts';

const EACH = '*';

/** Where a server's message can name one of its resources. */
const URI_PLACES = [
  'result.content.*.uri',
  'result.content.*.resource.uri',
  'result.messages.*.content.uri',
  'result.messages.*.content.resource.uri',
  'result.contents.*.uri',
  'params.uri',
  'params.notifications.resourceSubscriptions.*',
].map((place) => place.split('.'));

/** A server's message as the agent gets it: with the URIs that it can use here, and a log line's origin. */
export function toPublic(member: Member, message: JsonObject): JsonObject {
  let changed: Json | undefined = message;
  for (const place of URI_PLACES) changed = changeAt(changed, place, (uri) => publicUri(member, uri));
  if (!isObject(changed)) return message;
  if (message['method'] !== 'notifications/message') return changed;
  const logger = memberOf(message['params'], 'logger');
  return withValueAt(
    changed,
    ['params', 'logger'],
    typeof logger === 'string' ? `${member.label}/${logger}` : member.label,
  );
}

/** An agent may hand a server one of that server's own URIs, in the form that it got it. */
export function withOwnUris(member: Member, given: Json | undefined): Json | undefined {
  if (!isObject(given)) return given;
  const own = (value: Json | undefined): Json | undefined =>
    typeof value === 'string' && !/\s/.test(value) ? (ownerOfUri([member], value)?.own ?? value) : value;
  return Object.fromEntries(
    Object.entries(given).map(([name, value]) => [
      name,
      Array.isArray(value) ? value.map((item) => own(item) ?? null) : own(value),
    ]),
  );
}

function changeAt(
  value: Json | undefined,
  place: readonly string[],
  change: (text: string) => string,
): Json | undefined {
  const [key, ...rest] = place;
  if (key === undefined) return typeof value === 'string' ? change(value) : value;
  if (key === EACH) return Array.isArray(value) ? value.map((item) => changeAt(item, rest, change) ?? null) : value;
  const inner = memberOf(value, key);
  return isObject(value) && inner !== undefined ? { ...value, [key]: changeAt(inner, rest, change) } : value;
}
