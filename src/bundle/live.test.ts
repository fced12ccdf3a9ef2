import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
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

test('another agent’s broken file denies it alone at the start too; one’s own, or one that names no agent, stops the start', () => {
  write('agents/other.jira.cedar', 'permit (');
  expect([...start({ identity: { static: 'bot' } }).current.broken]).toEqual(['other']);
  expect(live.firstErrors).toHaveLength(1);
  expect(() => start({ identity: { static: 'other' } })).toThrow('other.jira.cedar');
  write('agents/jira.cedar', permit('strict'));
  expect(() => start({ identity: { static: 'bot' } })).toThrow('unknown principal');
});

test.each(['gone.jira.cedar', 'gone._counters.yaml', 'gone/gone.jira.cedar'])(
  'the leftover %s of a removed principal is reported, and does not stop the start',
  (path) => {
    mkdirSync(join(folder, 'agents', dirname(path)), { recursive: true });
    write(`agents/${path}`, 'anything');
    expect([ruleIds(start().current.owner), [...live.current.broken]]).toEqual([['first'], []]);
    expect(live.firstErrors).toEqual([expect.objectContaining({ message: 'unknown principal `gone`' })]);
  },
);

describe('an agent’s own folder', () => {
  const own = (files) => writeVolume(join(folder, 'agents/other'), files);

  test('holds its policy, and is followed as a mounted ConfigMap changes', async () => {
    own({ 'other.jira.cedar': permit('strict') });
    expect(ruleIds(start().current.agents.get('other'))).toEqual(['strict']);
    own({ 'other.jira.cedar': permit('strict'), 'other.jira.more.cedar': permit('more') });
    await until(() => ruleIds(live.current.agents.get('other')).length === 2);
  });

  test.each([
    ['another agent’s file', { 'bot.jira.cedar': permit('planted') }, 'this folder is only for `other`'],
    ['a file that names no agent', { 'jira.cedar': permit('strict') }, 'this folder is only for `other`'],
    ['a broken file', { 'other.jira.cedar': 'permit (' }, expect.any(String)],
    ['no file', {}, 'the folder has no policy file'],
  ])('with %s denies that agent, and touches no other', (_, files, message) => {
    own(files);
    const { broken, agents } = start().current;
    expect([[...broken], ruleIds(agents.get('bot'))]).toEqual([['other'], []]);
    expect(live.firstErrors).toEqual([expect.objectContaining({ message })]);
  });

  test('is read anew while an owner file is broken', () => {
    own({ 'other.jira.cedar': permit('loose') });
    start();
    swap('permit (');
    own({ 'other.jira.cedar': permit('strict') });
    live.reload();
    expect([ruleIds(live.current.owner), ruleIds(live.current.agents.get('other'))]).toEqual([['first'], ['strict']]);
  });
});
