import fc from 'fast-check';
import { CALLS, check } from './check.ts';
import { bundles } from './generate/bundles.ts';
import { rows, scenes, searchScenes } from './generate/calls.ts';
import { crowdedTexts, spelledQueries } from './generate/spellings.ts';
import { someOf } from './generate/values.ts';
import { expectSame, testLaws } from './laws.ts';
import { modelOf, search } from './model/index.ts';
import { UNSET } from './model/issue.ts';
import { productOf } from './product/index.ts';

const several = (arbitrary) => fc.array(arbitrary, { minLength: CALLS, maxLength: CALLS });
const permitting = (rule = {}) => ({ owner: [{ id: 'all', actions: ['list', 'get'], ...rule }], agent: [] });
const searchFor = (jql) => ({ kind: 'list', query: { jql, reads: [] }, limit: 50 });

const attributes = { account_id: 'u-lead', group_ids: [], direct_report_ids: [], level: 1 };
const worldOf = (rows) => ({ principal: { name: 'triage-bot', attributes }, rows, now: new Date('2026-03-18T12:00Z') });

test('the product equals the model', () =>
  check(400, [bundles, scenes(CALLS)], async (bundle, { world, calls }) => {
    expectSame(calls, await productOf(bundle, world, calls), modelOf(bundle, world, calls));
  }));

testLaws(productOf, 100);

test('pushdown never loses a row that filtering alone would return', () =>
  check(100, [bundles, searchScenes(CALLS)], async (bundle, { world, calls }) => {
    const filtered = await productOf(bundle, world, calls, { pushdown: false });
    expectSame(calls, await productOf(bundle, world, calls), filtered);
  }));

test('parse and print keep the meaning of a query', () =>
  check(200, [rows, several(spelledQueries)], async (stored, queries) => {
    const outcomes = await productOf(permitting(), worldOf(stored), queries.map(searchFor));
    for (const [at, jql] of queries.entries()) {
      const keysOf = (found) => ({ jql, keys: found?.map(({ key }) => key) });
      expect(keysOf(outcomes[at].pages?.flat())).toEqual(keysOf(search(stored, jql)));
    }
  }));

test('masking is idempotent', () =>
  check(
    200,
    [someOf(['secrets', 'email', 'phone', 'card', 'ssn']), several(crowdedTexts)],
    async (categories, texts) => {
      const bundle = permitting({ patterns: { fields: ['description'], categories }, masks: ['summary'] });
      const read = async (issues) => {
        const stored = issues.map((issue, at) => ({ ...UNSET, ...issue, project: 'ENG', key: `ENG-${at + 1}` }));
        const [{ pages }] = await productOf(bundle, worldOf(stored), [searchFor('project = ENG ORDER BY key')]);
        return pages.flat().map(({ summary, description }) => ({ summary, description }));
      };
      const once = await read(texts.map((text) => ({ summary: text, description: text })));
      expect(once).toHaveLength(texts.length);
      expect(await read(once)).toEqual(once);
    },
  ));
