import { join } from 'node:path';
import { PACKAGE_ROOT } from '../../src/config/package-root.ts';
import { startJiraMock } from '../../src/mocks/jira/index.ts';
import { startObpe } from '../testing/obpe.ts';
import { until } from '../testing/until.ts';
import { writeVolume } from './testing/volume.ts';

const SEARCH = '/jira/rest/api/3/search/jql?jql=project=OPS&fields=summary';
const ISSUE = '/jira/rest/api/2/issue/ENG-1';
const MAX_CALLS = 20_000;
const READ = '@id("read") permit (principal, action == Action::"get", resource is Issue)';

let jira, obpe;
beforeAll(async () => {
  jira = await startJiraMock();
  const reporter = join(PACKAGE_ROOT, 'e2e/deploy/testing/report-memory.cjs');
  obpe = await startObpe({
    upstreams: { jira: jira.url },
    env: { NODE_OPTIONS: `--expose-gc --require "${reporter}"` },
  });
});
afterAll(() => Promise.all([obpe?.stop(), jira?.close()]));

/** Swaps the owner's folder as the kubelet does, and waits for the reload. SIGHUP only saves the wait for a poll. */
async function deliver(files, hurry = true) {
  const reloads = () => obpe.program.stderr.match(/"msg":"reloaded/g)?.length ?? 0;
  const before = reloads();
  writeVolume(join(obpe.folder, 'owner'), files);
  if (hurry) obpe.signal('SIGHUP');
  await until(() => reloads() > before);
}

async function memory() {
  const from = obpe.program.stderr.length;
  obpe.signal('SIGUSR2');
  return Number(await until(() => /memory (\d+)\n/.exec(obpe.program.stderr.slice(from))?.[1]));
}

/** Version `n` shows in a reply twice: one file sets the page's length, and the other masks in odd versions. */
function version(n, broken) {
  const rule = (id, effect) =>
    `@id("${id}") ${effect} permit (principal, action == Action::"list", resource is Issue);`;
  return {
    'jira.a.cedar': rule(`a${n}`, `@cap_limit("${lengthOf(n)}")`),
    'jira.b.cedar': broken ? 'permit (' : rule(`b${n}`, n % 2 ? '@mask_fields("summary")' : ''),
  };
}
const lengthOf = (n) => 1 + (n % 4);
const isBroken = (n) => n % 5 === 3;

test('100 reloads under load, a fifth of them broken: no call fails or sees a mix, and memory does not grow', async () => {
  await deliver(version(0, false));
  const replies = [];
  const reloadUnderLoad = async (from, to) => {
    let going = true;
    const callers = Array.from({ length: 3 }, async () => {
      while (going && replies.length < MAX_CALLS) replies.push(await obpe.call('GET', SEARCH));
    });
    try {
      for (let n = from; n <= to; n++) await deliver(version(n, isBroken(n)), n % 50 !== 0);
    } finally {
      going = false;
      await Promise.all(callers);
    }
    return memory();
  };
  const warm = await reloadUnderLoad(1, 40);
  const last = await reloadUnderLoad(41, 100);

  const rulesOf = new Map(obpe.audit().map(({ request_id, rules }) => [request_id, rules.map(({ id }) => id)]));
  const seen = new Set();
  for (const { status, headers, json } of replies) {
    const rules = rulesOf.get(headers['x-request-id']);
    const n = Number(rules[0]?.slice(1));
    const masked = json.issues?.every(({ fields }) => fields.summary.includes('REDACTED'));
    expect([status, rules, json.issues?.length, masked]).toEqual([200, [`a${n}`, `b${n}`], lengthOf(n), n % 2 === 1]);
    seen.add(n);
  }
  expect([...seen].filter(isBroken)).toEqual([]);
  expect(seen.size).toBeGreaterThan(20);
  expect(await obpe.metric('obpe_reloads_total{result="error"}')).toBeGreaterThanOrEqual(20);
  expect(last - warm).toBeLessThan(2.5 * 2 ** 20);
}, 240_000);

test('an owner’s tightening and a principal’s removal take hold while an agent’s file is broken or left behind', async () => {
  const status = async () => (await obpe.call('GET', ISSUE)).status;
  const principals = (...names) => ({
    'principals.yaml': { version: 1, principals: Object.fromEntries(names.map((name) => [name, {}])) },
  });
  obpe.write({
    ...principals('bot', 'sloppy', 'gone'),
    'agents/gone.jira.cedar': `${READ};`,
    'agents/bot.jira.cedar': `${READ};`,
  });
  await deliver({ 'jira.cedar': `${READ};` });
  expect(await status()).toBe(200);

  obpe.write({ ...principals('bot', 'sloppy'), 'agents/sloppy.jira.cedar': 'permit (' });
  await deliver({ 'jira.cedar': `${READ} when { resource.project == "OPS" };` });
  expect(await status()).toBe(404);
  expect(await obpe.metric('obpe_bundle_problems')).toBe(1);
  expect(obpe.program.stderr).toMatch(/"warn".*gone.jira.cedar: unknown principal/);

  obpe.write(principals('sloppy'));
  await deliver({ 'jira.cedar': 'permit (' });
  const before = jira.journal.requests.length;
  expect([await status(), jira.journal.requests.length]).toEqual([403, before]);
});
