import { useNamespace, WAIT } from './testing/cluster.ts';
import { standInJira } from './testing/stand-ins.ts';

const space = useNamespace('probe');

test('`helm test` tries the true address of each upstream, though the agent cannot look it up', async () => {
  const { url } = await standInJira(space);
  const { clusterIP } = (await space.get('service', 'jira')).spec;
  // Nothing but the test's pod runs. The second upstream stands for one whose address the firewall redirects to Envoy.
  const upstreams = {
    jira: { connector: 'jira', url },
    other: { connector: 'jira', url: 'https://kubernetes.default.svc' },
  };
  const values = {
    agent: { enabled: false },
    mocks: [],
    check: { enabled: false },
    persistence: { enabled: false },
    config: { upstreams },
    bundle: {
      owner: { files: { 'jira.cedar': '// No rule.' } },
      principals: { files: { 'principals.yaml': 'version: 1\nprincipals: { triage-bot: {} }' } },
    },
    egress: { hosts: ['model.test'], allow: [{ cidr: `${clusterIP}/32`, port: 443 }] },
  };
  await space.install(values, { flags: [] });
  const printed = await space.helm('test', 'demo', WAIT).catch(({ message }) => message);
  expect(printed.match(/(?<=can reach )\S+/g)).toEqual([`${space.host('jira')}:443`]);
  expect(printed).toContain('closed: kubernetes.default.svc:443');
});
