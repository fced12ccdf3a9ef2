import fc from 'fast-check';
import { CALLS, check } from './check.ts';
import { bundles } from './generate/bundles.ts';
import { rows, scenes, searchScenes } from './generate/calls.ts';
import { crowdedTexts, spelledQueries } from './generate/spellings.ts';
import { someOf } from './generate/values.ts';
import { testLaws } from './laws.ts';
import { modelOf, search } from './model/index.ts';
import { UNSET } from './model/issue.ts';
import { productOf } from './product/index.ts';

const several = (arbitrary) => fc.array(arbitrary, { minLength: CALLS, maxLength: CALLS });
const permitting = (rule = {}) => ({ owner: [{ id: 'all', actions: ['list', 'get'], ...rule }], agent: [] });

const attributes = { account_id: 'u-lead', group_ids: [], direct_report_ids: [], level: 1 };
const worldOf = (rows) => ({ principal: { name: 'triage-bot', attributes }, rows, now: new Date('2026-03-18T12:00Z') });

test('the product equals the model', () =>
  check(600, [bundles, scenes(CALLS)], async (bundle, { world, calls }) => {
    const [product, model] = [productOf(bundle, world), modelOf(bundle, world)];
    for (const call of calls) expect({ call, ...(await product(call)) }).toEqual({ call, ...model(call) });
  }));

testLaws(productOf, 100);

test('pushdown never loses a row that filtering alone would return', () =>
  check(100, [bundles, searchScenes(CALLS)], async (bundle, { world, calls }) => {
    const product = productOf(bundle, world);
    for (const call of calls) {
      expect({ call, ...(await product(call)) }).toEqual({ call, ...(await product(call, { pushdown: false })) });
    }
  }));

test('parse and print keep the meaning of a query', () =>
  check(200, [rows, several(spelledQueries)], async (stored, queries) => {
    const product = productOf(permitting(), worldOf(stored));
    for (const jql of queries) {
      const { pages } = await product({ kind: 'list', query: { jql, reads: [] }, limit: 50 });
      const keysOf = (found) => ({ jql, keys: found?.map(({ key }) => key) });
      expect(keysOf(pages?.flat())).toEqual(keysOf(search(stored, jql)));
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
        const query = { jql: 'project = ENG ORDER BY key', reads: [] };
        const { pages } = await productOf(bundle, worldOf(stored))({ kind: 'list', query, limit: 50 });
        return pages.flat().map(({ summary, description }) => ({ summary, description }));
      };
      const once = await read(texts.map((text) => ({ summary: text, description: text })));
      expect(once).toHaveLength(texts.length);
      expect(await read(once)).toEqual(once);
    },
  ));
