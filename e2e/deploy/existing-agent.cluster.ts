import { symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { parse, stringify } from 'yaml';
import { CHART, containersOf } from './testing/chart.ts';
import { IMAGE, WAIT } from './testing/cluster.ts';
import { eventually } from './testing/eventually.ts';
import {
  backend,
  blocks,
  callsOutside,
  greetScript,
  installTriage,
  jira,
  model,
  other,
  outcomes,
  outside,
  ownRoots,
  pod,
  rootsVolume,
  space,
  tryToCreate,
} from './testing/existing-agent.ts';
import { reachScript } from './testing/reach.ts';

const TRIAGE = 'deploy/triage';
const LABEL = { 'obpe/inject': 'guard' };
let before, printed;

describe('an agent that is already running, after the commands of the page', () => {
  beforeAll(async () => {
    await installTriage();
    before = await eventually(outcomes);
    symlinkSync(join(CHART, '..'), join(space.folder, 'helm'));
    writeFileSync(join(space.folder, 'backend.yaml'), stringify(backend()));
    writeFileSync(join(space.folder, 'existing.yaml'), blocks('yaml')[0].replace('api.example.com', model));
    printed = await space
      .run('bash', ['-ec', `cd ${space.folder}; exec 2>&1\n${blocks('sh')[0]}`])
      .catch(async (error) => {
        throw new Error(`${error.message}\n${await space.describe()}`);
      });
    await eventually(async () =>
      expect((await space.get('pods', '--selector=app.kubernetes.io/name=triage')).items).toHaveLength(2),
    );
  }, 600_000);

  test('gets shaped replies at the real URL, reaches its model, and from its start nothing else', async () => {
    expect(before.map((outcome) => outcome.slice(0, 3))).toEqual(['200', '200', '200', '200', '200']);
    expect(before[0]).toContain('ODNN7EXAMPLE');
    const [own, hidden, ...rest] = await outcomes();
    expect(own).toMatch(/^200 .*"ENG-1"/);
    expect(own).not.toContain('ODNN7EXAMPLE');
    expect(hidden).toMatch(/^404 /);
    expect(rest).toEqual([`200 model ${model}`, 'ENOTFOUND', 'ECONNREFUSED']);
    // One from each of the two pods that ran before the label.
    expect((await callsOutside()).filter((call) => call.startsWith(other))).toHaveLength(2);
  });

  test('reaches the name that it greets, and not the address that it dials', async () => {
    const greet = (host, name) => space.node(TRIAGE, greetScript(host, name));
    const kubernetes = (await space.get('service', 'kubernetes', '--namespace=default')).spec.clusterIP;
    expect(await Promise.all([greet(kubernetes, model), greet(outside.ip, other), greet(outside.ip, '')])).toEqual([
      `model ${model}`,
      'ECONNRESET',
      'ECONNRESET',
    ]);
  });

  test('keeps its declared and loopback ports, loses its API token, and is told so', async () => {
    const [{ status, spec }] = await space.pods('agent');
    const at = (host, ports) => ports.map((port) => `tcp ${host} ${port}`);
    const own = [18081, 18082, 18092];
    const fromOutside = space.node('outside', reachScript(at(status.podIP, [8080, 81, 18080, 18094, ...own])));
    const fromInside = space.node(
      TRIAGE,
      reachScript([...at('127.0.0.1', [8080, 81, ...own]), ...at(outside.ip, [53, 8080])]),
    );
    expect(await Promise.all([fromOutside, fromInside])).toEqual([
      at(status.podIP, [8080]),
      at('127.0.0.1', [8080, 81]),
    ]);
    expect(spec.containers[0].volumeMounts.map(({ name }) => name)).toEqual(['obpe-trust', 'roots']);
    expect(printed).toMatch(/^The agent has no Kubernetes API token/m);
    expect(printed).toMatch(/^Warning: obpe: The agent has no Kubernetes API token/m);
    expect(printed).toMatch(/^Warning: obpe: The container `triage` runs as user 1000/m);
  });

  test('shares one store among its replicas', async () => {
    const claims = (await space.pods('agent')).map(({ spec }) =>
      spec.volumes.flatMap((one) => one.persistentVolumeClaim ?? []),
    );
    expect(claims).toEqual([[{ claimName: 'guard-obpe-state' }], [{ claimName: 'guard-obpe-state' }]]);
  });

  test('the label cannot mislead', async () => {
    const [{ metadata }] = await space.pods('agent');
    const label = (...args) => space.kubectl('label', '--dry-run=server', ...args);
    await expect(label('pod', metadata.name, 'obpe/inject-')).rejects.toThrow('labels cannot change');
    await expect(label('pod', metadata.name, 'obpe/agent-')).rejects.toThrow('labels cannot change');
    await expect(label('pod', 'outside', 'obpe/inject=guard')).rejects.toThrow('cannot protect a pod that is running');
    await expect(label('deployment', 'guard-obpe-injector', 'obpe/inject=guard')).rejects.toThrow(
      'protects nothing here',
    );
    await expect(tryToCreate(pod({ 'obpe/inject': 'gaurd' }))).rejects.toThrow('names no release');
  });

  test('the refusals hold for a pod, and for a container that is added later', async () => {
    await expect(tryToCreate(pod(LABEL, { securityContext: { runAsUser: 61000 } }))).rejects.toThrow(
      "the sidecar's user",
    );
    const [{ metadata }] = await space.pods('agent');
    const debug = (...args) => space.kubectl('debug', metadata.name, `--image=${IMAGE}`, ...args, '--', 'true');
    await expect(debug('--profile=netadmin')).rejects.toThrow('may not add the capability');
    await expect(debug('--profile=restricted', '--target=obpe-processor')).rejects.toThrow('join the processes');
    await debug('--profile=baseline');
    const [added] = (await space.get('pod', metadata.name)).spec.ephemeralContainers;
    expect(added.securityContext).toMatchObject({ runAsNonRoot: true, capabilities: { drop: ['ALL'] } });
  });

  test('once an upgrade has returned, no pod gets the former sidecar', async () => {
    const values = ['--reuse-values', '--set=check.enabled=false', `--set=egress.hosts={${other}}`];
    await space.helm('upgrade', 'guard', CHART, '--wait', WAIT, ...values);
    expect(await eventually(() => tryToCreate(pod(LABEL)))).toContain(`--hosts=${other}`);
  });

  test('the webhooks are trusted after a sync, and after one that replaces them', async () => {
    const injected = async () => containersOf(JSON.parse(await tryToCreate(pod(LABEL))))[0].name;
    const rendered = await space.helm('get', 'manifest', 'guard');
    const webhooks = rendered
      .split(/^---$/m)
      .filter((text) => /^kind: \w+WebhookConfiguration/m.test(text))
      .join('---');
    await space.run('kubectl', ['apply', '--server-side', '--field-manager=sync', '--filename=-'], webhooks);
    expect(await injected()).toBe('obpe-firewall');
    await space.run('kubectl', ['replace', '--filename=-'], webhooks);
    expect(await eventually(injected)).toBe('obpe-firewall');
  });

  test('while the injector is down, a labelled pod does not start, and others do', async () => {
    await space.kubectl('scale', 'deployment/guard-obpe-injector', '--replicas=0');
    await space.kubectl('wait', '--for=delete', 'pod', '--selector=obpe/injector', WAIT);
    await expect(tryToCreate(pod(LABEL))).rejects.toThrow('failed calling webhook');
    await tryToCreate(pod({}));
    await space.kubectl('label', 'pod', (await space.pods('agent'))[0].metadata.name, 'team=support');
  });

  test('after an uninstall a labelled pod does not start, and after a reinstall it is protected', async () => {
    const values = JSON.parse(await space.helm('get', 'values', 'guard', '--output=json'));
    await space.helm('uninstall', 'guard');
    await eventually(() => expect(tryToCreate(pod(LABEL))).rejects.toThrow('has no injector to protect it'));
    await tryToCreate(pod({}));
    await space.install({ ...values, check: { enabled: false } }, { release: 'guard' });
    expect(await eventually(() => tryToCreate(pod(LABEL)))).toContain('obpe-firewall');
  });
});

describe('in gateway mode', () => {
  const AGENT = 'deploy/shared-obpe-agent';
  const callScript = (token) => `
    const reply = await fetch(process.env.OBPE_URL + '/jira/rest/api/2/issue/ENG-1', { headers: { authorization: 'Bearer ${token}' } });
    console.log(reply.status);`;

  beforeAll(async () => {
    const { config, ...page } = parse(blocks('yaml')[1]);
    const values = {
      ...backend(),
      ...page,
      egress: { hosts: [model.replace('api', '*')] },
      persistence: { enabled: false },
      check: { enabled: false },
    };
    const agent = { container: ownRoots, pod: { volumes: [rootsVolume] } };
    await space.install({ ...values, config: { ...values.config, ...config }, agent }, { release: 'shared' });
  }, 400_000);

  test('the agent reaches its model by name, and no other name, address or nameserver', async () => {
    const script = `
      const outcomes = ${JSON.stringify([model, other, jira])}.map((host) => fetch('https://' + host).then((reply) => reply.text(), (error) => error.cause.code));
      console.log(JSON.stringify(await Promise.all(outcomes)));`;
    const nameserver = (await space.get('service', 'kube-dns', '--namespace=kube-system')).spec.clusterIP;
    const [byName, byAddress, ...greeted] = await Promise.all([
      space.node(AGENT, script),
      space.node(AGENT, reachScript([`tcp ${outside.ip} 443`, `tcp ${nameserver} 53`])),
      space.node(AGENT, greetScript(model, jira)),
      space.node(AGENT, greetScript(model, model.replace('api', 'escaped\\'))),
    ]);
    expect(byName).toEqual([`model ${model}`, 'ENOTFOUND', 'ENOTFOUND']);
    expect([byAddress, greeted]).toEqual([[], ['ECONNRESET', 'ECONNRESET']]);
  });

  test('a token stops working when its pod is deleted', async () => {
    const holder = pod({}, { command: ['true'] });
    await space.apply({
      ...holder,
      spec: { ...holder.spec, serviceAccountName: 'shared-obpe-agent', schedulerName: 'none' },
    });
    const bound = ['--audience=obpe', '--bound-object-kind=Pod', '--bound-object-name=tried'];
    const token = (await space.kubectl('create', 'token', 'shared-obpe-agent', ...bound)).trim();
    expect(await space.node(AGENT, callScript(token))).toBe(200);
    await space.kubectl('delete', 'pod', 'tried');
    await eventually(async () => expect(await space.node(AGENT, callScript(token))).toBe(403));
  });
});
