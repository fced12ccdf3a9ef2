import { readFileSync, symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { PACKAGE_ROOT } from '../../src/config/package-root.ts';
import { approveThrough } from './testing/approver.ts';
import { useNamespace } from './testing/cluster.ts';
import { eventually } from './testing/eventually.ts';
import { COMMANDS, FILES } from './testing/page.ts';
import { callScript, ISSUES, write } from './testing/shaped-calls.ts';
import { standInJira } from './testing/stand-ins.ts';

// Each test goes on from where the last one ended, as a reader of docs/kubernetes.md does.
const space = useNamespace('manual');
const unread = structuredClone(COMMANDS);
let jira;

/** Runs the next block under a heading, and gives all that it prints. */
async function follow(heading: string) {
  const script = `exec 2>&1; set -eo pipefail; cd "${space.folder}"\n${unread[heading].shift()}`;
  return space.run('bash', ['-c', script]).catch(async (error) => {
    throw new Error(`${error.message}${await space.describe()}`);
  });
}
const call = (path, init) => space.node('deploy/demo-obpe-agent', callScript(path, init));
const agentPod = async () => (await space.pods('agent'))[0].metadata.name;

beforeAll(async () => {
  for (const name of ['helm', 'deploy', 'policies']) symlinkSync(join(PACKAGE_ROOT, name), join(space.folder, name));
  for (const [name, text] of Object.entries(FILES)) {
    writeFileSync(join(space.folder, name), text.replace(':default:', `:${space.name}:`));
  }
  jira = await standInJira(space, `Basic ${btoa('bot@example.com:api-token')}`);
  Object.assign(space.env, { JIRA_URL: jira.url, JIRA_EMAIL: 'bot@example.com', JIRA_TOKEN: 'api-token' });
});

test('the quick start makes a shaped call', async () => {
  const output = await follow('Make a shaped call');
  expect(output).toContain('closed: demo-obpe-mock-jira:18090');
  expect(output).toMatch(/^200 .*REDACTED.*\n404 .*\nno way out\n/m);
  expect(output).toMatch(/"agent":"triage-bot"/);
});

test('the release moves to a backend of the user’s', async () => {
  await follow('Use your own Jira');
  const { status, body } = await call(`${ISSUES}/ENG-1`);
  expect([status, body]).toEqual([200, expect.stringContaining('REDACTED')]);
  expect((await jira.journal()).requests.at(-1).headers.authorization).toBe('<valid>');
});

test('an edit of the agent’s own ConfigMap takes hold in the running pod', async () => {
  const pod = await agentPod();
  expect((await call(`${ISSUES}/ENG-3`)).status).toBe(200);
  await follow('Change a policy');
  await eventually(async () => expect((await call(`${ISSUES}/ENG-3`)).status).toBe(404));
  expect(await agentPod()).toBe(pod);
});

test('an upgrade with a broken policy fails with the message of `obpe check`, and changes nothing', async () => {
  const before = await space.get('deployment', 'demo-obpe-agent');
  const bundle = { owner: { configMap: '', files: { 'jira.cedar': '@id("read")\npermit (principal action);' } } };
  await expect(space.install({ bundle }, { flags: ['--reuse-values'] })).rejects.toThrow('owner/jira.cedar:2:');
  expect((await space.get('deployment', 'demo-obpe-agent')).spec).toEqual(before.spec);
  await expect(space.get('configmap', 'demo-obpe-owner')).rejects.toThrow('not found');
});

test('a hold survives the pod’s deletion, is approved through port-forward, and is sent once', async () => {
  await follow('Approve a held call');
  const edit = () => call(`${ISSUES}/ENG-2`, write('PUT', { fields: { summary: 'Approved' } }));
  const held = await edit();
  expect(held.status).toBe(202);
  const { id } = JSON.parse(held.body);
  const state = async () => JSON.parse((await call(`/.obpe/deferrals/${id}`)).body).state;
  const sent = async () => (await jira.journal()).requests.filter(({ method }) => method === 'PUT');

  await space.kubectl('delete', 'pod', await agentPod());
  await space.kubectl('wait', '--for=condition=Ready', 'pod', await agentPod(), '--timeout=4m');
  expect([await state(), await sent()]).toEqual(['pending', []]);

  const token = readFileSync(join(space.folder, 'on-call.token'), 'utf8').trim();
  await approveThrough(space, unread['Approve a held call'].shift(), token, id);
  await eventually(async () => expect(await state()).toBe('completed'));
  expect((await edit()).status).toBe(204);
  expect(await sent()).toHaveLength(1);
});

test('the two example files combine into a gateway', async () => {
  expect(await follow('Move to a shared gateway')).toContain(`closed: ${space.host('jira')}:443`);
  expect((await call(`${ISSUES}/ENG-3`)).status).toBe(404);
  expect((await call(`${ISSUES}/ENG-1`)).body).toContain('REDACTED');
});

test('the release is removed, and no command of the page is left but those for kind', async () => {
  await follow('Upgrade and remove');
  expect(Object.keys(unread).filter((heading) => unread[heading].length > 0)).toEqual(['Get a cluster and the image']);
});
