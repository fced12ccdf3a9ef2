import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { writeVolume } from '../../e2e/deploy/testing/volume.ts';
import { until } from '../../e2e/testing/until.ts';
import { DISK } from './files.ts';
import { LiveBundle } from './live.ts';
import { configIn, FILES, permit, ruleIds } from './testing/site.ts';

let folder, live;
const write = (path, text) => writeFileSync(join(folder, path), text);
const swap = (text) => writeVolume(join(folder, 'owner'), { 'jira.cedar': text });
const start = (keys = {}) => (live = new LiveBundle(configIn(folder, keys), () => undefined));

beforeEach(() => {
  folder = mkdtempSync(join(tmpdir(), 'obpe-'));
  mkdirSync(join(folder, 'agents'));
  write('principals.yaml', FILES['principals.yaml']);
  swap(permit('first'));
});
afterEach(() => {
  live?.stop();
  rmSync(folder, { recursive: true });
});

test('it follows a ConfigMap’s swap, a new file and an edit, and leaves the old bundle as it was', async () => {
  const old = start().current;
  const agentRules = () => ruleIds(live.current.agents.get('bot')).join();
  swap(permit('second'));
  await until(() => ruleIds(live.current.owner).join() === 'second');
  write('agents/bot.jira.cedar', permit('added'));
  await until(() => agentRules() === 'added');
  write('agents/bot.jira.cedar', permit('edited'));
  await until(() => agentRules() === 'edited');
  expect([ruleIds(old.owner), old.agents.size]).toEqual([['first'], 0]);
});

test('files that were read across a swap are not put in force', async () => {
  const version = (n) =>
    writeVolume(join(folder, 'owner'), { 'jira.a.cedar': permit(`a${n}`), 'jira.b.cedar': permit(`b${n}`) });
  version(1);
  start();
  const { read } = DISK;
  const spy = jest
    .spyOn(DISK, 'read')
    .mockImplementation((path) => (path.endsWith('b.cedar') && version(2), read(path)));
  live.reload();
  spy.mockRestore();
  expect(ruleIds(live.current.owner)).toEqual(['a1', 'b1']);
  await until(() => ruleIds(live.current.owner).join() === 'a2,b2');
});

test('with `on_invalid_bundle: deny`, a broken owner file closes the path and a broken agent file does not', () => {
  start({ on_invalid_bundle: 'deny' });
  swap('permit (');
  live.reload();
  expect(live.current).toBeUndefined();
  swap(permit('second'));
  write('agents/bot.jira.cedar', 'permit (');
  live.reload();
  expect(ruleIds(live.current.owner)).toEqual(['second']);
});

test('when the agents’ folder vanishes, those that had a policy are denied, and the owner’s change takes hold', () => {
  write('agents/bot.jira.cedar', permit('strict'));
  start();
  rmSync(join(folder, 'agents'), { recursive: true });
  live.reload();
  swap(permit('second'));
  live.reload();
  expect([[...live.current.broken], ruleIds(live.current.owner)]).toEqual([['bot'], ['second']]);
});

test('it does not start on an error in any tier', () => {
  write('agents/bot.jira.cedar', 'permit (');
  expect(start).toThrow('bot.jira.cedar:1');
});

test('another agent’s broken file denies it alone at the start too; one’s own, or one of no principal, stops the start', () => {
  write('agents/other.jira.cedar', 'permit (');
  expect([...start({ identity: { static: 'bot' } }).current.broken]).toEqual(['other']);
  expect(live.firstErrors).toHaveLength(1);
  expect(() => start({ identity: { static: 'other' } })).toThrow('other.jira.cedar');
  write('agents/bto.jira.cedar', permit('strict'));
  expect(() => start({ identity: { static: 'bot' } })).toThrow('unknown principal');
});
