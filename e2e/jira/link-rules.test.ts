// Rules that name `IssueLink` act on each way to make or remove a link.
import { scratchStores } from '../../src/enforce/testing/stored.ts';
import { HOLD } from '../core/testing/rules.ts';
import { IN_ENG, jiraSite, permit } from './testing/site.ts';

const newStore = scratchStores();
const ISSUES = permit('issues', 'list get create update', '', IN_ENG);
const onLinks = (effect, action, when = 'true') =>
  `@id("links") ${effect} (principal, action == Action::"${action}", resource is IssueLink) when { ${when} };`;
const BLOCKS = 'resource.kind == "Blocks"';

const update = (type) => ({ issuelinks: [{ add: { type, outwardIssue: { key: 'ENG-61' } } }] });
const fields = { project: { key: 'ENG' }, issuetype: { name: 'Task' }, summary: 'New' };
const WAYS = {
  'its own route': ({ api }, type) =>
    api('POST', 'issueLink', { type, inwardIssue: { key: 'ENG-60' }, outwardIssue: { key: 'ENG-61' } }),
  'an edit': ({ api }, type) => api('PUT', 'issue/ENG-60', { update: update(type) }),
  'a create': ({ api }, type) => api('POST', 'issue', { fields, update: update(type) }),
  'a bulk create': ({ api }, type) => api('POST', 'issue/bulk', { issueUpdates: [{ fields, update: update(type) }] }),
};

test.each(Object.entries(WAYS))('a forbid on `create` stops a link by %s', async (_, link) => {
  const site = jiraSite(ISSUES + onLinks('forbid', 'create', BLOCKS));
  for (const type of [{ name: 'Blocks' }, { name: 'BLOCKS' }, { id: '10000' }])
    expect([type, (await link(site, type)).status]).toEqual([type, 403]);
  expect(site.writes()).toEqual([]);
  expect((await link(site, { name: 'Relates' })).status).toBeLessThan(300);
});

test('a forbid on `delete` keeps the links that it names', async () => {
  const site = jiraSite(ISSUES + onLinks('forbid', 'delete', BLOCKS));
  for (const name of ['Blocks', 'Relates']) await WAYS['its own route'](site, { name });
  const { issuelinks } = (await site.api('GET', 'issue/ENG-60')).json.fields;
  const answers = {};
  for (const { id, type } of issuelinks) answers[type.name] = (await site.api('DELETE', `issueLink/${id}`)).status;
  expect(answers).toEqual({ Blocks: 403, Relates: 204 });
});

test('a rule can hold a link', async () => {
  const rule = onLinks(`${HOLD} permit`, 'create', BLOCKS);
  const site = jiraSite(ISSUES + rule, { config: { store: newStore() } });
  const { json } = await WAYS['its own route'](site, { name: 'Blocks' });
  expect([await site.store.holds.get(json.id), site.writes()]).toEqual([expect.anything(), []]);
  expect((await WAYS['its own route'](site, { name: 'Relates' })).status).toBe(201);
});

test('a permit on links gives no write to their issues', async () => {
  const site = jiraSite(permit('read', 'get', '', IN_ENG) + onLinks('permit', 'create'));
  expect((await WAYS['its own route'](site, { name: 'Relates' })).status).toBe(403);
});
