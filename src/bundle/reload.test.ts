import { compileBundle } from './load.ts';
import { reload } from './reload.ts';
import { CONFIG, filesWith, permit, places, principals, ruleIds } from './testing/site.ts';

const BROKEN = 'permit (';
const first = compileBundle(CONFIG, filesWith());
/** The outcome of reloading with each change in turn. Each is a change of the first files. */
const after = (...changes) => changes.reduce((last, changed) => reload(CONFIG, filesWith(changed), last), first);
const agentsOf = ({ bundle }) => [...bundle.principals.byName.keys()];

test('a broken agent file denies that agent alone, and the owner’s change takes hold', () => {
  const { bundle, errors, agentErrors } = after({
    'owner/jira.cedar': permit('second'),
    'agents/bot.jira.cedar': BROKEN,
  });
  expect(ruleIds(bundle.owner)).toEqual(['second']);
  expect([...bundle.broken]).toEqual(['bot']);
  expect([errors, places(agentErrors)]).toEqual([[], ['agents/bot.jira.cedar:1']]);
});

test('a misnamed agent file denies its agent', () => {
  expect([...after({ 'agents/other.jria.cedar': permit('strict') }).bundle.broken]).toEqual(['other']);
});

test('the file of a removed principal only warns, at every later reload too', () => {
  const removed = { 'principals.yaml': principals('other') };
  const outcome = after(removed, { ...removed, 'owner/jira.cedar': permit('second') });
  expect([agentsOf(outcome), ruleIds(outcome.bundle.owner)]).toEqual([['other'], ['second']]);
  expect([outcome.errors, outcome.agentErrors, places(outcome.leftBehind)]).toEqual([
    [],
    [],
    ['agents/bot.jira.cedar'],
  ]);
});

test('a file that names a principal that never was is an error, which holds nothing back', () => {
  const { bundle, agentErrors } = after({ 'agents/bto.jira.cedar': permit('a'), 'owner/jira.cedar': permit('second') });
  expect([places(agentErrors), ruleIds(bundle.owner)]).toEqual([['agents/bto.jira.cedar'], ['second']]);
});

test('a broken owner file leaves its last good version in force, however often it is read', () => {
  const broken = { 'owner/jira.cedar': BROKEN };
  const { bundle, errors } = after({ 'owner/jira.cedar': permit('second') }, broken, broken);
  expect([ruleIds(bundle.owner), places(errors)]).toEqual([['second'], ['owner/jira.cedar:1']]);
});

test('a broken owner file holds back no change of the principals or of an agent', () => {
  const outcome = after({
    'owner/jira.cedar': BROKEN,
    'principals.yaml': principals('bot'),
    'agents/bot.jira.cedar': permit('bot_second'),
  });
  expect([agentsOf(outcome), ruleIds(outcome.bundle.agents.get('bot'))]).toEqual([['bot'], ['bot_second']]);
});

test.each([
  ['broken', { 'owner/jira.moved.cedar': `${permit('first')}${BROKEN}` }],
  ['misnamed', { 'owner/jria.cedar': permit('first') }],
])('an owner’s rule that moves to a %s file is not lost', (_, moved) => {
  expect(ruleIds(after({ 'owner/jira.cedar': permit('second'), ...moved }).bundle.owner)).toEqual(['first']);
});

test('with the principals and an owner file both broken, both are reported and an agent’s change takes hold', () => {
  const changed = { 'principals.yaml': '[', 'owner/jira.cedar': BROKEN, 'agents/bot.jira.cedar': permit('bot_second') };
  const { bundle, errors } = after(changed);
  expect(places(errors)).toEqual(['principals.yaml:1', 'owner/jira.cedar:1']);
  expect(ruleIds(bundle.agents.get('bot'))).toEqual(['bot_second']);
});

test.each([
  ['broken', 'version: 1\nprincipals: ['],
  ['missing', null],
])('%s principals stay as they were, and the owner’s change takes hold', (_, text) => {
  const outcome = after({ 'principals.yaml': text, 'owner/jira.cedar': permit('second') });
  expect([agentsOf(outcome), ruleIds(outcome.bundle.owner)]).toEqual([['bot', 'other'], ['second']]);
  expect(outcome.errors.map(({ file }) => file)).toEqual(['/site/principals.yaml']);
});

test('the last principal with an attribute that policy reads can be removed', () => {
  const outcome = after({ 'principals.yaml': 'version: 1\nprincipals: { plain: {} }' });
  expect([agentsOf(outcome), outcome.errors]).toEqual([['plain'], []]);
});

test('a removed owner file is no error, and its permits are gone', () => {
  const { bundle, errors } = after({ 'owner/jira.cedar': null });
  expect([ruleIds(bundle.owner), errors]).toEqual([[], []]);
});

test('a repaired file ends the error', () => {
  const { bundle, errors } = after({ 'owner/jira.cedar': BROKEN, 'agents/bot.jira.cedar': BROKEN }, {});
  expect([bundle.digest, errors, bundle.broken.size]).toEqual([first.bundle.digest, [], 0]);
});
