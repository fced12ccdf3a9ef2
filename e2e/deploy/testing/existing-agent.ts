/** A namespace with stand-ins for Jira and a model, and an agent that knows nothing of obpe. */
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { stringify } from 'yaml';
import { PACKAGE_ROOT } from '../../../src/config/package-root.ts';
import { selfSigned } from './certificate.ts';
import { secret } from './chart.ts';
import { IMAGE, useNamespace } from './cluster.ts';

const read = (...path) => readFileSync(join(PACKAGE_ROOT, ...path), 'utf8');
export const blocks = (language) =>
  [...read('docs/existing-agent.md').matchAll(new RegExp(`\`\`\`${language}\n([^]*?)\`\`\``, 'g'))].map(
    ([, text]) => text,
  );
const runModule = (name) => ['node', '--input-type=module', '--eval', read('e2e/deploy/testing', name)];

export const space = useNamespace('existing');
export const [jira, model, other] = ['jira', 'api.models', 'other'].map((name) => `${name}.${space.host('outside')}`);
const tls = selfSigned(jira, model, other);
const issue = (key) => `https://${jira}/rest/api/2/issue/${key}`;
/** Known once the stand-ins have started. */
export const outside = { ip: '' };

export const backend = () => ({
  image: { tag: IMAGE.split(':')[1] },
  mocks: [],
  config: {
    upstreams: {
      jira: {
        connector: 'jira',
        url: `https://${jira}`,
        credential: { file: '/secrets/jira/header' },
        ca: '/secrets/jira/ca',
      },
    },
  },
  bundle: {
    owner: { files: { 'jira.cedar': read('helm/obpe/files/demo/owner/jira.cedar') } },
    principals: {
      files: {
        'principals.yaml': stringify({
          version: 1,
          principals: {
            'triage-bot': {
              attributes: { group_ids: ['ENG'] },
              clearance: 'confidential',
              subjects: [`system:serviceaccount:${space.name}:shared-obpe-agent`],
            },
          },
        }),
      },
    },
  },
});
export const ownRoots = {
  env: [{ name: 'NODE_EXTRA_CA_CERTS', value: '/roots/ca.crt' }],
  volumeMounts: [{ name: 'roots', mountPath: '/roots' }],
};
export const rootsVolume = { name: 'roots', configMap: { name: 'roots' } };

const getScript = (url) => `console.log(await (await fetch('${url}')).text())`;
/** What the agent's first calls gave, asked for through its Service. */
export const outcomes = () => space.node('outside', getScript('http://triage:8080/outcomes'));
export const callsOutside = () => space.node('outside', getScript('http://127.0.0.1:8080'));
/** Greets with a name at an address, and prints the answer or the error's code. */
export const greetScript = (host, servername) => `
  import { get } from 'node:https';
  import { text } from 'node:stream/consumers';
  get({ host: '${host}', servername: ${JSON.stringify(servername)}, rejectUnauthorized: false }, async (reply) => console.log(JSON.stringify(await text(reply))))
    .on('error', ({ code }) => console.log(JSON.stringify(code)));`;
export const pod = (labels, container = {}) => ({
  kind: 'Pod',
  metadata: { name: 'tried', labels },
  spec: { containers: [{ name: 'tried', image: IMAGE, ...container }] },
});
export const tryToCreate = (object) =>
  space.run(
    'kubectl',
    ['create', '--dry-run=server', '--validate=false', '--output=json', '--filename=-'],
    JSON.stringify({ apiVersion: 'v1', ...object }),
  );

/** A chart from `helm create`. Its only edit stands in for an image of its own: a command and its variables. */
export async function installTriage() {
  const chart = join(space.folder, 'triage');
  await space.helm('create', chart);
  const urls = [issue('ENG-1'), issue('SEC-1'), `https://${model}/`, `https://${other}/`, `http://${outside.ip}:8080/`];
  const env = [...ownRoots.env, { name: 'URLS', value: JSON.stringify(urls) }];
  const template = join(chart, 'templates/deployment.yaml');
  const added = `command: ${JSON.stringify(runModule('existing-agent.mjs'))}\n          env: ${JSON.stringify(env)}\n          ports:`;
  writeFileSync(
    template,
    readFileSync(template, 'utf8').replace('ports:', () => added),
  );
  const values = { replicaCount: 2, image: { repository: 'obpe', ...backend().image }, service: { port: 8080 } };
  // The probes of `helm create` give up after a second, and the test machine is slow.
  const patient = { initialDelaySeconds: 2, timeoutSeconds: 20, periodSeconds: 2, failureThreshold: 60 };
  const probes = { livenessProbe: patient, readinessProbe: patient };
  await space.install(
    { ...values, ...probes, volumes: [rootsVolume], volumeMounts: ownRoots.volumeMounts },
    { release: 'triage', chart },
  );
}

beforeAll(async () => {
  const env = { JIRA: jira, JIRA_MOCK: '/opt/obpe/dist/mocks/jira/index.js', CERT: tls.cert, KEY: tls.key };
  await space.apply(secret('jira', { header: 'Bearer mock-token', ca: tls.cert }), {
    kind: 'ConfigMap',
    metadata: { name: 'roots' },
    data: { 'ca.crt': tls.cert },
  });
  await space.standIn('outside', {
    command: runModule('outside.mjs'),
    env: Object.entries(env).map(([name, value]) => ({ name, value })),
    securityContext: { runAsUser: 0 },
    ports: [{ containerPort: 8080 }, { containerPort: 443 }],
  });
  outside.ip = (await space.get('pod', 'outside')).status.podIP;
}, 300_000);
