// The routes that choose among an issue's entries, or that show its comments in the service desk's words.
import type { Asking, EntryFilter } from '../../call/api.ts';
import { isObject, type Json, type JsonObject } from '../../shape/json.ts';

/** The parameters are not sent: Data Center ignores a worklog's, and the desk's own route lacks what rules read. */
export function entryFilterOf(call: Asking): EntryFilter | undefined {
  const { arguments: given } = call;
  if (readsRequestComments(call)) {
    return {
      reads: 'public',
      keeps: (comment) => given[isPublic(comment) ? 'query public' : 'query internal'] !== false,
    };
  }
  const [after, before] = [given['query startedAfter'], given['query startedBefore']];
  if (after === undefined && before === undefined) return undefined;
  return {
    reads: 'started',
    keeps({ started }) {
      const time = Date.parse(String(started));
      return time >= Number(after ?? -Infinity) && time < Number(before ?? Infinity);
    },
  };
}

export function readsRequestComments({ operation, base }: Asking): boolean {
  return operation.kind === 'get' && operation.field !== undefined && base?.segments[1] === 'servicedeskapi';
}

/** A shaped comment as the service desk's API gives it. */
export function asRequestComment(comment: Json): Json {
  if (!isObject(comment)) return comment;
  const { id, body, renderedBody, author, created } = comment;
  const time = Date.parse(String(created));
  return {
    id,
    body,
    renderedBody: renderedBody && { html: renderedBody },
    public: isPublic(comment),
    author,
    created: Number.isNaN(time)
      ? created
      : { iso8601: String(created).replace(/\.\d+/, ''), jira: created, epochMillis: time },
  };
}

function isPublic({ jsdPublic }: JsonObject): boolean {
  return jsdPublic !== false;
}
