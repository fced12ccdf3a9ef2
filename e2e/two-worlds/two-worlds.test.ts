import { BACKENDS } from './backends.ts';
import { compareWorlds, describe } from './property.ts';
import { stageBehindEnvoy, stageInProcess } from './stage.ts';

jest.setTimeout(300_000);

const HOLDS = ['pending poll', 'repeat before approval', 'polled result', 'repeat after approval'];
const EVERYWHERE = ['read', 'later page', 'write', 'shaped write', 'read after a write', ...HOLDS];
const JIRA = [...EVERYWHERE, 'related records', 'comments beside hidden ones'];
const PLANNING = [
  'write',
  'read after a write',
  'polled result',
  'read',
  'query',
  'history',
  'metadata',
  'users',
  'agile',
  'later page',
];
const REFERRED = ['read', 'write', 'read after a write', 'query', 'metadata', 'agile', 'desk'];
const NOTES = [
  ...EVERYWHERE,
  'get by another field',
  'search of an omitted field',
  'input under a rule',
  'input in another spelling',
];
const FILES = ['read', 'content', 'write', 'read after a write', ...HOLDS];

/** The kinds of call that each backend must see, and a seed whose first four bundles permit them all. */
const RUNS = {
  'jira-cloud': { seed: 1, expected: JIRA },
  'jira-datacenter': { seed: 3, expected: JIRA },
  'jira-planning-cloud': { seed: 1, expected: PLANNING },
  'jira-planning-datacenter': { seed: 1, expected: PLANNING },
  'jira-referred-cloud': { seed: 1, expected: REFERRED },
  'jira-referred-datacenter': { seed: 1, expected: REFERRED },
  servicenow: {
    seed: 1,
    expected: [...EVERYWHERE, 'statistics', 'dot-walk', 'approval', 'further table', 'task table', 'join', 'batch'],
  },
  github: { seed: 1, expected: EVERYWHERE },
  mcp: { seed: 1, expected: JIRA },
  'mcp-library': { seed: 1, expected: ['read', 'prompt', 'completion', 'streamed', 'polled result'] },
  'notes-rest': { seed: 4, expected: NOTES },
  'notes-mcp': { seed: 4, expected: NOTES },
  'jira-attachments': { seed: 1, expected: FILES },
  'servicenow-attachments': { seed: 1, expected: FILES },
  a2a: { seed: 1, expected: ['read'] },
};

test.each(BACKENDS)('$name gives the agent one transcript in both worlds', async (backend) => {
  const { seed, expected } = RUNS[backend.name];
  const [{ differences, kinds }] = await compareWorlds([backend], stageInProcess, { seed, cases: 20 });
  expect(differences.map(describe)).toEqual([]);
  // Two transcripts of nothing but refusals would be equal too.
  const oftenSucceeds = (kind) => kinds[kind]?.succeeded >= Math.max(2, kinds[kind]?.made / 8);
  expect(expected.filter((kind) => !oftenSucceeds(kind))).toEqual([]);
});

test('and so does each through Envoy', async () => {
  // Case 14 only reads, and case 15 writes under a rule that holds writes.
  const all = await compareWorlds(BACKENDS, stageBehindEnvoy, { seed: 3, first: 14, cases: 2 });
  expect(all.flatMap(({ differences }) => differences.map(describe))).toEqual([]);
  for (const { kinds } of all) expect(kinds.read.succeeded).toBeGreaterThan(0);
  expect(all.filter(({ kinds }) => kinds['polled result']?.succeeded > 0).length).toBeGreaterThan(3);
});
