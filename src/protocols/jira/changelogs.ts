// The change logs of several issues. Each is a `get` of its issue, so a hidden issue is passed over as a missing one is.
import { z } from 'zod';
import type { Composite, InnerCalls } from '../../call/protocol.ts';
import { member, valueAt, type Json, type JsonObject } from '../../shape/json.ts';
import { badRequest, denied } from '../../wire/fault.ts';
import { NO_BODY, type Reply, type WireRequest } from '../../wire/http.ts';
import { parseAgentJson, parseUpstreamJson } from '../../wire/json.ts';
import { cite, jsonReply, recordsOf } from '../../wire/message.ts';
import { BUDGET_MS } from '../inner-replies.ts';

const AT_ONCE = 5;
const PAGE = 1000;
const WITH_CHANGES = new Map(Object.entries({ fields: ['key'], expand: ['changelog'] }));

/** The limits are Jira's. */
const bodySchema = z.strictObject({
  issueIdsOrKeys: z
    .array(z.coerce.string().regex(/^([a-z]\w{0,254}-)?\d{1,18}$/i))
    .min(1)
    .max(1000),
  fieldIds: z.array(z.string()).max(10).nullish(),
  maxResults: z.int().min(1).max(10_000).nullish(),
  nextPageToken: z
    .string()
    .regex(/^\d{0,9}$/)
    .nullish(),
});

interface Entry {
  readonly issueId: string;
  readonly time: number;
  readonly history: JsonObject;
}

export function decodeChangelogs({ body, query }: WireRequest, base: readonly string[]): Composite {
  if (query.size > 0) throw badRequest('this route takes no parameters');
  const { data, error } = bodySchema.safeParse(parseAgentJson(body));
  if (!data) {
    const key = error.issues[0]?.path[0];
    const keys = Object.keys(bodySchema.shape).join(', ');
    throw badRequest(key ? `${cite(String(key))} is missing or not valid` : `the body takes only ${keys}`);
  }
  return {
    name: 'changelogs',
    async run(calls) {
      const issues = await readIssues(calls, base, [...new Set(data.issueIdsOrKeys)]);
      if ('status' in issues) return issues;
      const entries = issues.flatMap((issue) => entriesOf(issue, data.fieldIds ?? [])).sort(oldestFirst);
      const start = Number(data.nextPageToken ?? 0);
      const end = start + (data.maxResults ?? PAGE);
      const page = entries.slice(start, end);
      const issueChangeLogs = [...new Set(page.map(({ issueId }) => issueId))].map((issueId) => ({
        issueId,
        changeHistories: page.filter((one) => one.issueId === issueId).map(({ history }) => history),
      }));
      return jsonReply(200, { issueChangeLogs, nextPageToken: end < entries.length ? String(end) : undefined });
    },
  };
}

/** Each visible issue once. Any reply but an issue or a 404, such as a hold, is handed back. */
async function readIssues(calls: InnerCalls, base: readonly string[], names: string[]): Promise<Json[] | Reply> {
  const read = (name: string): Promise<Reply> =>
    calls.send({ method: 'GET', segments: [...base, 'issue', name], query: WITH_CHANGES, headers: [], body: NO_BODY });
  const deadline = performance.now() + BUDGET_MS;
  const byId = new Map<unknown, Json>();
  let bytes = 0;
  for (let at = 0; at < names.length; at += AT_ONCE) {
    if (bytes > calls.maxBytes || performance.now() > deadline)
      throw badRequest('These change logs are too many to read in one call. Name fewer issues.');
    for (const reply of await Promise.all(names.slice(at, at + AT_ONCE).map(read))) {
      if (reply.status === 404) continue;
      if (reply.status !== 200) return reply;
      const issue = parseUpstreamJson(reply.body);
      byId.set(member(issue, 'id'), issue);
      bytes += reply.body.length;
    }
  }
  return [...byId.values()];
}

function entriesOf(issue: Json, fieldIds: readonly string[]): Entry[] {
  const [histories, total] = ['histories', 'total'].map((key) => valueAt(issue, ['changelog', key]));
  if (!Array.isArray(histories) || total !== histories.length) {
    const name = cite(String(member(issue, 'key')));
    throw denied('a change log is hidden or too long', `The change log of ${name} is hidden from you, or too long.`);
  }
  const isAsked = ({ fieldId }: JsonObject): boolean => fieldIds.length === 0 || fieldIds.includes(String(fieldId));
  return recordsOf(histories).flatMap((given) => {
    const items = recordsOf(given['items']).filter(isAsked);
    // This route gives a time as a number. One that is masked stays as it is.
    const time = Date.parse(String(given['created'])) || 0;
    const history = { ...given, items, created: time || given['created'] };
    return items.length > 0 ? { issueId: String(member(issue, 'id')), time, history } : [];
  });
}

function oldestFirst(a: Entry, b: Entry): number {
  return a.time - b.time || Number(a.issueId) - Number(b.issueId) || Number(a.history['id']) - Number(b.history['id']);
}
