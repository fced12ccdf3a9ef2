import { execFile } from 'node:child_process';
import { randomBytes } from 'node:crypto';
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { parse, stringify } from 'yaml';
import { PACKAGE_ROOT } from '../../../src/config/package-root.ts';
import { CHART } from './chart.ts';

const { OBPE_CLUSTER, OBPE_TAG, KUBECONFIG } = process.env;
if (!OBPE_CLUSTER || !KUBECONFIG?.startsWith(OBPE_CLUSTER)) throw new Error('run this through `make cluster-test`');

/** The image of this checkout. It has Node, so it also serves for agents and stand-in hosts. */
export const IMAGE = `obpe:${OBPE_TAG}`;
export const WAIT = '--timeout=4m';
/** What a release has outside its namespace, whose name ends each of theirs. */
const CLUSTER_KINDS = [
  'clusterroles,clusterrolebindings',
  'mutatingwebhookconfigurations,validatingwebhookconfigurations',
  'validatingadmissionpolicies,validatingadmissionpolicybindings',
].join();

/** A new namespace for the tests of one file or block, which is deleted after them. `OBPE_KEEP=1` keeps it. */
export function useNamespace(prefix: string) {
  const space = new Namespace(`${prefix}-${randomBytes(2).toString('hex')}`);
  beforeAll(() => space.create());
  afterAll(() => space.remove());
  return space;
}

/** Each command gives its standard output. If it fails, it throws both outputs. */
export class Namespace {
  readonly name: string;
  /** For the test's own files. */
  folder: string;
  /** The environment in which `kubectl` and `helm` use this namespace. */
  env;

  constructor(name: string) {
    this.name = name;
  }

  async create() {
    this.folder = mkdtempSync(join(tmpdir(), 'obpe-cluster-'));
    const kubeconfig = parse(readFileSync(KUBECONFIG, 'utf8'));
    kubeconfig.contexts[0].context.namespace = this.name;
    this.env = { ...process.env, KUBECONFIG: join(this.folder, 'kubeconfig') };
    writeFileSync(this.env.KUBECONFIG, stringify(kubeconfig), { mode: 0o600 });
    await this.kubectl('create', 'namespace', this.name);
  }

  async remove() {
    if (!process.env.OBPE_KEEP) {
      const all = await this.kubectl('get', CLUSTER_KINDS, '--selector=app.kubernetes.io/name=obpe', '--output=name');
      const own = all.split('\n').filter((name) => name.endsWith(`.${this.name}`));
      await this.kubectl('delete', `namespace/${this.name}`, ...own, '--wait=false');
    }
    rmSync(this.folder, { recursive: true });
  }

  run(program: string, args: string[], input = ''): Promise<string> {
    return new Promise((resolve, reject) => {
      const options = { env: this.env, cwd: PACKAGE_ROOT, maxBuffer: 2 ** 26 };
      const child = execFile(program, args, options, (error, stdout, stderr) =>
        error ? reject(new Error(`${program} ${args[0]} failed:\n${stdout}${stderr}`)) : resolve(stdout),
      );
      child.stdin.on('error', () => undefined).end(input);
    });
  }

  kubectl = (...args: string[]) => this.run('kubectl', args);
  helm = (...args: string[]) => this.run('helm', args);
  get = async (...args: string[]) => JSON.parse(await this.kubectl('get', '--output=json', ...args));

  /** Creates or updates objects. One with no `apiVersion` is of the core group. */
  apply(...objects) {
    const list = { apiVersion: 'v1', kind: 'List', items: objects.map((one) => ({ apiVersion: 'v1', ...one })) };
    return this.run('kubectl', ['apply', '--server-side', '--validate=false', '--filename=-'], JSON.stringify(list));
  }

  /** Installs or upgrades a release, and waits until it is ready. Its objects' names begin with `demo-obpe-`. */
  async install(values = {}, { release = 'demo', chart = CHART, flags = ['--wait'] } = {}) {
    const image = chart === CHART ? { image: { tag: OBPE_TAG } } : {};
    const args = ['upgrade', '--install', release, chart, WAIT, '--values=-', ...flags];
    try {
      return await this.run('helm', args, JSON.stringify({ ...image, ...values }));
    } catch (error) {
      throw new Error(`${error.message}\n${await this.describe()}`, { cause: error });
    }
  }

  /** The state of the pods and the latest warnings, to explain a failure. */
  async describe() {
    const warnings = await this.kubectl('events', '--types=Warning');
    return `${await this.kubectl('get', 'pods')}${warnings.split('\n').slice(-10).join('\n')}`;
  }

  /** Runs a module with Node in a pod, such as `deploy/demo-obpe-agent`, and gives the JSON that it prints. */
  async node(target: string, script: string, container = undefined) {
    const where = [target, ...(container ? ['--container', container] : [])];
    return JSON.parse(
      await this.kubectl('exec', '--quiet', ...where, '--', 'node', '--input-type=module', '-e', script),
    );
  }

  /** What a mock has received. */
  journal(target = 'deploy/demo-obpe-mock-jira', port = 18090) {
    return this.node(target, `console.log(await (await fetch('http://127.0.0.1:${port}/__journal')).text())`);
  }

  /** The pods that play a role, such as `agent`, and are not ending. */
  async pods(role: string) {
    const { items } = await this.get('pods', `--selector=obpe/${role}`);
    return items.filter(({ metadata }) => !metadata.deletionTimestamp);
  }

  /** The name of a Service of this namespace as a host outside the cluster. Any name below it resolves too. */
  host = (service: string) => `${service}.${this.name}.test`;

  /** Starts a pod that no release knows, and a Service of the same name with the container's ports. */
  async standIn(name: string, container, pod = {}) {
    const ports = container.ports.map(({ containerPort: port, protocol = 'TCP' }) => ({ port, protocol }));
    const probe = { tcpSocket: { port: ports[0].port }, periodSeconds: 1, failureThreshold: 180 };
    const containers = [{ name, image: IMAGE, startupProbe: probe, ...container }];
    const metadata = { name, labels: { app: name } };
    const named = ports.map((port) => ({ ...port, name: `${port.protocol.toLowerCase()}-${port.port}` }));
    await this.apply(
      { kind: 'ServiceAccount', metadata, automountServiceAccountToken: false },
      {
        kind: 'Pod',
        metadata,
        spec: { serviceAccountName: name, terminationGracePeriodSeconds: 0, containers, ...pod },
      },
      { kind: 'Service', metadata, spec: { selector: metadata.labels, ports: named } },
    );
    await this.kubectl('wait', '--for=condition=Ready', `pod/${name}`, WAIT);
  }
}
