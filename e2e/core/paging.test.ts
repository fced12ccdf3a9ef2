import { jira, jiraDataCenter, serviceNow } from './testing/dialects.ts';
import { permit } from './testing/rules.ts';
import { useSite } from './testing/site.ts';

const SCAN_ROWS = 300;
const site = useSite([jira(), jiraDataCenter(), serviceNow()], {
  config: { limits: { scan_rows: SCAN_ROWS, body_bytes: 1_000_000 } },
});
const { jira: cloud, datacenter, servicenow } = site.named;

// No backend can be sent this condition, so the hidden rows reach the proxy.
const RULES = permit('read', 'get list update', { when: '!(resource.$title like "*hid*den*")' });
const rows = (count, more = {}) =>
  Array.from({ length: count }, (_, n) => ({ ...more, ...(n % 5 === 1 && { title: 'hidden' }) }));
const visible = (count) => rows(count).flatMap(({ title }, n) => (title ? [] : `Record ${n + 1}`));

async function pageAt({ api, resource }, offset, size, fields = '') {
  if (resource === 'Issue') {
    const reply = await api(
      'GET',
      `search?jql=summary!~done ORDER BY key ASC&startAt=${offset}&maxResults=${size}&fields=summary,${fields}`,
    );
    return { ...reply, total: reply.data.total, titles: reply.data.issues?.map((issue) => issue.fields.summary) };
  }
  const query = 'sysparm_query=short_descriptionNOT LIKEdone^ORDERBYnumber';
  const reply = await api(
    'GET',
    `incident?${query}&sysparm_offset=${offset}&sysparm_limit=${size}&sysparm_fields=short_description,${fields}`,
  );
  return {
    ...reply,
    total: Number(reply.headers['x-total-count']),
    titles: reply.data.result?.map((row) => row.short_description),
  };
}

/** Counts the rows that the backend sends from now on. */
function countRows({ backend }) {
  const sent = { rows: 0 };
  backend.alter = (key, value) => {
    if (key === 'issues' || key === 'result') sent.rows += value.length;
    return value;
  };
  return sent;
}

// A new bundle also makes the proxy forget where earlier pages ended.
let version = 0;
beforeEach(() => site.enforce(`// ${version++}\n${RULES}`));

describe.each(site.upstreams)('$name', (upstream) => {
  test('every page has the exact number of visible rows', async () => {
    upstream.seed(...rows(90));
    const pages = [await pageAt(upstream, 0, 1), await pageAt(upstream, 1, 30), await pageAt(upstream, 60, 30)];
    expect(pages.map(({ total }) => total)).toEqual([72, 72, 72]);
    expect(pages.map(({ titles }) => titles)).toEqual([visible(1), visible(90).slice(1, 31), visible(90).slice(60)]);
    expect(pages[0].headers).not.toHaveProperty('obpe-total');
  });

  test('paging in order reads each row a few times at most, and goes past the scan limit', async () => {
    upstream.seed(...rows(4 * SCAN_ROWS));
    const sent = countRows(upstream);
    const titles = [];
    for (let page; page?.titles.length !== 0; titles.push(...page.titles))
      page = await pageAt(upstream, titles.length, 50);
    expect(titles).toEqual(visible(4 * SCAN_ROWS));
    expect(sent.rows).toBeLessThan(3 * 4 * SCAN_ROWS);
  });

  test("the agent's own write shows in the next page and its total", async () => {
    upstream.seed(...rows(20));
    await pageAt(upstream, 0, 4);
    expect((await upstream.edit(1, { title: 'done' })).outcome).toBe('ok');
    const { titles, total } = await pageAt(upstream, 4, 4);
    expect([titles, total]).toEqual([visible(20).slice(5, 9), 15]);
  });

  test('large rows that do not fit in one reply come in several', async () => {
    upstream.seed(...rows(40, { body: 'word '.repeat(18_000) }));
    expect((await pageAt(upstream, 1, 1, 'description')).titles).toEqual(['Record 3']);
    expect((await pageAt(upstream, 0, 20, 'description')).titles).toEqual(visible(40).slice(0, 20));
  });
});

test.each([datacenter, servicenow])(
  "$name: another person's change moves the next page as it would directly",
  async (upstream) => {
    upstream.seed(...rows(20));
    await pageAt(upstream, 0, 4);
    upstream.seed({ title: 'done' }, ...rows(20).slice(1));
    const { titles, total } = await pageAt(upstream, 4, 4);
    expect([titles, total]).toEqual([visible(20).slice(5, 9), 15]);
  },
);

test('past the scan limit there is no total, or a lower bound that says so', async () => {
  for (const { seed } of site.upstreams) seed(...rows(4 * SCAN_ROWS));
  const pages = await Promise.all(site.upstreams.map((upstream) => pageAt(upstream, 0, 10)));
  expect(pages.map(({ total }) => total)).toEqual([undefined, undefined, 11]);
  expect(pages.map(({ headers }) => headers['obpe-total'])).toEqual(['unknown', 'unknown', 'lower-bound']);
  expect(pages[1].data.warningMessages).toEqual([expect.stringContaining('too many to count')]);
});

test('a page has the total wherever a count alone would', async () => {
  datacenter.seed(...rows(SCAN_ROWS + 100));
  const totals = [await pageAt(datacenter, 0, 50), await pageAt(datacenter, 0, 0)].map(({ total }) => total);
  expect(totals).toEqual([320, 320]);
});

test('a count fetches no more than the rules read', async () => {
  datacenter.seed(...rows(90));
  await pageAt(datacenter, 0, 1, 'description');
  const [first, ...rest] = datacenter.backend.requests.map(({ path }) =>
    new URL(path, 'http://jira').searchParams.get('fields'),
  );
  expect([first, [...new Set(rest)]]).toEqual([
    expect.stringContaining('description'),
    [expect.not.stringContaining('description')],
  ]);
});

describe('a backend that pages wrongly gives an error, and no short list', () => {
  const issues = (...numbers) => numbers.map((id) => ({ id: `${id}`, key: `ENG-${id}`, fields: { summary: 'Plain' } }));
  test.each([
    ['ignores the offset', datacenter, { issues: issues(1, 2), total: 9 }],
    ['begins at another row', datacenter, { issues: issues(1), startAt: 0, total: 9 }],
    ['has fewer rows than it counts', datacenter, { issues: [], total: 9 }],
    ['has more rows and no token', cloud, { issues: issues(1), isLast: false }],
    ['repeats its token', cloud, { issues: issues(1), nextPageToken: 'same' }],
  ])('if it %s', async (_, upstream, json) => {
    upstream.backend.intercept = () => ({ status: 200, json });
    expect((await upstream.list({ size: 5 })).status).toBe(502);
  });
});
