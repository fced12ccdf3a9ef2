import { QUESTION_KINDS, type Client, type QuestionKind } from '../../call/mcp.ts';
import { isObject, member, type Json, type JsonObject } from '../../shape/json.ts';
import { header, type WireRequest } from '../../wire/http.ts';
import { LEGACY, META, MODERN } from '../../wire/mcp.ts';
import { acceptsEvents } from './events.ts';
import { isModern } from './request.ts';

export const SESSION_HEADER = 'mcp-session-id';
export const LOG_LEVELS = ['debug', 'info', 'notice', 'warning', 'error', 'critical', 'alert', 'emergency'];

const LOG_LEVEL_KEY = 'io.modelcontextprotocol/logLevel';

/** The client that made a request. A session's id carries what its `initialize` said, so any replica can read that. */
export function clientOf(request: WireRequest, params: JsonObject = {}): Client {
  const meta = params['_meta'];
  const token = member(meta, 'progressToken');
  const progressToken = typeof token === 'string' || typeof token === 'number' ? token : undefined;
  const streams = acceptsEvents(request);
  if (isModern(request)) {
    const answers = questionsIn(member(meta, META.capabilities));
    const logLevel = LOG_LEVELS.find((level) => level === member(meta, LOG_LEVEL_KEY));
    return { session: undefined, revision: MODERN, answers, streams, progressToken, logLevel };
  }
  const session = header(request.headers, SESSION_HEADER);
  const [stated = header(request.headers, 'mcp-protocol-version'), initials = ''] = session?.split('.') ?? [];
  const answers = QUESTION_KINDS.filter((kind) => initials.includes(kind.charAt(0)));
  return { session, revision: legacyRevision(stated), answers, streams, progressToken, logLevel: LOG_LEVELS[0] };
}

/** What a session's id begins with, such as `2025-06-18.se` for a client that can do sampling and elicitation. */
export function traitsOf(revision: string, capabilities: Json | undefined): string {
  const initials = questionsIn(capabilities).map((kind) => kind.charAt(0));
  return `${revision}.${initials.join('')}`;
}

/** The revision that was asked for, or else the newest with a handshake. */
export function legacyRevision(asked: Json | undefined): string {
  return LEGACY.find((version) => version === asked) ?? LEGACY[0];
}

function questionsIn(capabilities: Json | undefined): QuestionKind[] {
  return QUESTION_KINDS.filter((kind) => {
    const declared = member(capabilities, kind);
    return isObject(declared) && (declared['url'] === undefined || declared['form'] !== undefined);
  });
}
