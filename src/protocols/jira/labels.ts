// Jira's own list has the labels of hidden issues too. So it is made from a search, as the agent could make it.
import type { Composite, InnerCalls, RequestContext } from '../../call/protocol.ts';
import { toTexts } from '../../connector/spelling.ts';
import { member, valueAt } from '../../shape/json.ts';
import { badRequest } from '../../wire/fault.ts';
import { NO_BODY, type Headers, type Reply } from '../../wire/http.ts';
import { parseUpstreamJson } from '../../wire/json.ts';
import { cite, jsonReply, recordsOf } from '../../wire/message.ts';
import { printTarget, type Target } from '../../wire/target.ts';
import { BUDGET_MS, noticesOf } from '../inner-replies.ts';

const MAX_RESULTS = 1000;
const MAX_PAGES = 50;
const SEARCH = { jql: 'labels IS NOT EMPTY ORDER BY key', fields: 'labels', maxResults: '1000' };

export function decodeLabels({ request, base: url }: RequestContext, base: readonly string[]): Composite {
  const other = [...request.query.keys()].find((name) => name !== 'startAt' && name !== 'maxResults');
  if (other !== undefined) throw badRequest(`the parameter ${cite(other)} is not supported`);
  const startAt = readCount(request, 'startAt') ?? 0;
  const maxResults = Math.min(readCount(request, 'maxResults') || MAX_RESULTS, MAX_RESULTS);
  const end = startAt + maxResults;
  const next = printTarget(request.segments, Object.entries({ maxResults: String(maxResults), startAt: String(end) }));
  return {
    name: 'labels',
    async run(calls) {
      const found = await readLabels(calls, base);
      if ('status' in found) return found;
      const { labels, notices } = found;
      const isLast = end >= labels.length;
      const page = { startAt, maxResults, total: labels.length, isLast, nextPage: isLast ? undefined : url + next };
      return jsonReply(200, { ...page, values: labels.slice(startAt, end) }, notices);
    },
  };
}

function readCount({ query }: Target, name: string): number | undefined {
  const text = query.get(name)?.join();
  if (text !== undefined && !/^\d{1,9}$/.test(text)) throw badRequest(`\`${name}\` must be a whole number`);
  return text === undefined ? undefined : Number(text);
}

/** The labels of all visible issues, sorted. A reply that is no page, such as a hold, is handed back. */
async function readLabels(
  calls: InnerCalls,
  base: readonly string[],
): Promise<{ labels: string[]; notices: Headers } | Reply> {
  const query = new Map(Object.entries(SEARCH).map(([name, value]) => [name, [value]]));
  const request = { method: 'GET', segments: [...base, 'search', 'jql'], query, headers: [], body: NO_BODY };
  const deadline = performance.now() + BUDGET_MS;
  const labels = new Set<string>();
  let notices: Headers = {};
  for (let pages = 0; pages < MAX_PAGES && performance.now() < deadline; pages++) {
    const reply = await calls.send(request);
    if (reply.status !== 200) return reply;
    const page = parseUpstreamJson(reply.body);
    for (const issue of recordsOf(member(page, 'issues')))
      for (const label of toTexts(valueAt(issue, ['fields', 'labels']))) labels.add(label);
    notices = { ...notices, ...noticesOf(reply) };
    const token = member(page, 'nextPageToken');
    if (typeof token !== 'string') return { labels: [...labels].sort(), notices };
    query.set('nextPageToken', [token]);
  }
  throw badRequest('Too many issues have labels to list them all. Search a part of them, with `fields=labels`.');
}
