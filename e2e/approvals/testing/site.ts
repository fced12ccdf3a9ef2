import { serve } from '../../../src/mocks/core/server.ts';
import { createJiraMock } from '../../../src/mocks/jira/index.ts';
import { startPostgres } from '../../../src/store/testing/postgres.ts';
import { startObpe } from '../../testing/obpe.ts';
import { until } from '../../testing/until.ts';

export const HOLD_WRITES = `@id("read") permit (principal, action in [Action::"get", Action::"list"], resource);
@id("hold") @transform("defer") @approver("leads") @reason("Every write needs a lead.")
permit (principal, action, resource) unless { action in [Action::"get", Action::"list", Action::"filter_record"] };`;

export const doc = (...content) => ({ type: 'doc', version: 1, content });
export const paragraph = (...parts) => ({
  type: 'paragraph',
  content: parts.map((part) => (typeof part === 'string' ? { type: 'text', text: part } : part)),
});

/**
 * `obpe` on PostgreSQL, in front of a Jira mock and holding every write, for the tests of one file. `prepare` gives more
 * options for `startObpe`, and may add to `site.stops`. A test can answer in Jira's place by setting `site.interfere`.
 */
export function useHeldWrites(prepare = async () => ({})) {
  const jira = createJiraMock();
  const site = {
    jira,
    stops: [],
    interfere: undefined,
    issue: (key) => jira.data.issues.find((one) => one.key === key),
    writes: () =>
      jira.journal.requests.filter(({ method, path }) => method !== 'GET' && !/search|bulkfetch/.test(path)),
    /** Makes a call that is held, and gives the hold's id. */
    async hold(method, path, body) {
      const { status, json, text } = await site.obpe.call(
        method,
        path.startsWith('/') ? path : `/jira/rest/api/3/${path}`,
        body,
      );
      if (status !== 202) throw new Error(`not held: ${status} ${text}`);
      return json.id;
    },
    edit: (key, fields) => site.hold('PUT', `issue/${key}`, { fields }),
    async api(route, body = undefined) {
      const reply = await fetch(`${site.obpe.approvalsUrl}/api/holds${route}`, {
        method: body ? 'POST' : 'GET',
        headers: { authorization: `Bearer ${site.obpe.tokens.lead}`, 'content-type': 'application/json' },
        body: body && JSON.stringify(body),
      });
      return reply.json();
    },
    /** What the agent is told once the hold has ended. */
    outcome: (id) =>
      until(async () => {
        const { status, json } = await site.obpe.call('GET', `/.obpe/deferrals/${id}`);
        return status === 200 && json;
      }),
  };
  beforeAll(async () => {
    const backend = await serve(
      { ...jira, handle: (request) => site.interfere?.(request) ?? jira.handle(request) },
      {},
    );
    site.stops.push(backend.close);
    const [postgres, more] = await Promise.all([startPostgres(), prepare(site)]);
    site.postgres = postgres;
    site.jiraUrl = backend.url;
    site.stops.push(postgres.stop);
    site.obpe = await startObpe({
      upstreams: { jira: backend.url, ...more.upstreams },
      files: { 'owner/jira.cedar': HOLD_WRITES, ...more.files },
      approvers: { lead: ['leads'] },
      config: { store: postgres.url, ...more.config },
    });
    site.stops.push(site.obpe.stop);
  }, 300_000);
  beforeEach(() => {
    jira.reset();
    site.interfere = undefined;
  });
  afterAll(async () => {
    for (const stop of site.stops.reverse()) await stop();
  });
  return site;
}
