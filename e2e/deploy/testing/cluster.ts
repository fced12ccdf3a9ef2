import { execFileSync } from 'node:child_process';
import { once } from 'node:events';
import { appendFileSync, chmodSync, mkdirSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { connect } from 'node:net';
import { networkInterfaces, tmpdir } from 'node:os';
import { basename, join } from 'node:path';
import { GenericContainer, Wait } from 'testcontainers';
import { containersOf, filesOf, podOf } from './chart.ts';
import { eventually } from './eventually.ts';
import { writeVolume } from './volume.ts';

/** The images that `containers.sh` built, as values for the chart. */
export const IMAGES = {
  image: { repository: 'localhost/obpe', tag: 'test' },
  envoyImage: 'localhost/obpe-test-envoy:test',
};

/** Addresses of the test's own network namespace, which stand for hosts outside the pods. */
export const OUTSIDE = {
  nameserver: '10.77.0.53',
  model: '10.77.0.1',
  other: '10.77.0.2',
  model6: 'fd77::1',
  other6: 'fd77::2',
};

/** `containers.sh` removes whatever still carries this label when it ends. */
const LABEL = { 'obpe-test': process.env.OBPE_TEST_RUN ?? '' };

const run = (program: string, ...args: string[]) => execFileSync(program, args, { encoding: 'utf8' }).trim();

/** A container with the image, command, user, privileges and memory that its manifest gives it. */
class PodContainer extends GenericContainer {
  constructor({ image, command, args = [], env = [], resources, securityContext: security }) {
    super(image);
    if (command) this.withEntrypoint(command);
    this.withCommand(args)
      .withLabels(LABEL)
      .withEnvironment(Object.fromEntries(env.map(({ name, value }) => [name, value])))
      .withUser(`${security.runAsUser}:${security.runAsGroup ?? 0}`);
    const { drop, add = [] } = security.capabilities;
    Object.assign(this.hostConfig, {
      CapDrop: drop,
      CapAdd: add,
      ReadonlyRootfs: security.readOnlyRootFilesystem,
      SecurityOpt: security.allowPrivilegeEscalation === false ? ['no-new-privileges'] : [],
      Memory: resources?.limits?.memory && Number.parseInt(resources.limits.memory) * 2 ** 20,
    });
  }
}

/**
 * Does a kubelet's work for rendered manifests: volumes, the order of init containers and native sidecars, probes on
 * the pod's address, and Service names. It does not enforce NetworkPolicy.
 */
export class Cluster {
  readonly #folder = mkdtempSync(join(tmpdir(), 'obpe-cluster-'));
  readonly #network = basename(this.#folder).toLowerCase();
  readonly #objects;
  readonly #sandboxes = [];

  constructor(objects) {
    if (!LABEL['obpe-test'] || Object.keys(networkInterfaces()).some((name) => !/^(lo|podman\d+|veth.*)$/.test(name))) {
      throw new Error('these tests need a network namespace of their own: run `make e2e-containers`');
    }
    this.#objects = objects;
    for (const address of Object.values(OUTSIDE)) run('ip', 'address', 'replace', address, 'dev', 'lo');
    run(
      'podman',
      'network',
      'create',
      '--ipv6',
      '--disable-dns',
      `--label=obpe-test=${LABEL['obpe-test']}`,
      this.#network,
    );
    writeFileSync(join(this.#folder, 'hosts'), '127.0.0.1 localhost\n');
    writeFileSync(
      join(this.#folder, 'resolv.conf'),
      `nameserver ${OUTSIDE.nameserver}\noptions timeout:1 attempts:1\n`,
    );
  }

  /** Starts one pod of a workload, and resolves when it is ready or, for a bare Pod, has succeeded. */
  async start(workload) {
    const sandbox = await new GenericContainer(`${IMAGES.image.repository}:${IMAGES.image.tag}`)
      .withEntrypoint(['sleep', 'infinity'])
      .withLabels(LABEL)
      .withNetworkMode(this.#network)
      .start();
    this.#sandboxes.push(sandbox.getId());
    const { metadata, spec } = podOf(workload);
    const ip = sandbox.getIpAddress(this.#network);
    const folders = this.#prepareVolumes(spec.volumes ?? []);
    const containers = {};
    const logs = {};
    const pod = {
      ip,
      containers,
      logs,
      /** Runs a script with Node in one of the containers, and returns the JSON that it prints. */
      node: async (name, script) => {
        const { stdout, stderr, exitCode } = await containers[name].exec(['node', '--input-type=module', '-e', script]);
        if (exitCode !== 0) throw new Error(stderr);
        return JSON.parse(stdout);
      },
      updateVolume: (name, files) => writeVolume(folders[name], files),
    };

    for (const container of containersOf(workload)) {
      const { name, volumeMounts = [], restartPolicy } = container;
      const ends = spec.containers.includes(container) ? spec.restartPolicy === 'Never' : restartPolicy !== 'Always';
      logs[name] = '';
      try {
        containers[name] = await new PodContainer(container)
          .withNetworkMode(`container:${sandbox.getId()}`)
          .withBindMounts([
            ...['hosts', 'resolv.conf'].map((file) => ({
              source: join(this.#folder, file),
              target: `/etc/${file}`,
              mode: 'ro',
            })),
            ...volumeMounts.map(({ name, mountPath, readOnly }) => ({
              source: folders[name],
              target: mountPath,
              mode: readOnly ? 'ro' : 'rw',
            })),
          ])
          .withLogConsumer((stream) => stream.on('data', (text) => (logs[name] += text)))
          .withWaitStrategy(ends ? Wait.forOneShotStartup() : Wait.forListeningPorts())
          .start();
        for (const probe of [container.startupProbe, container.readinessProbe, container.livenessProbe]) {
          if (probe) await eventually(() => runProbe(probe, ip, containers[name]));
        }
      } catch (cause) {
        throw new Error(`${name} did not start:\n${logs[name]}`, { cause });
      }
    }
    this.#publish(metadata.labels, ip);
    return pod;
  }

  stop() {
    if (this.#sandboxes.length > 0) run('podman', 'rm', '--force', '--depend', '--time', '0', ...this.#sandboxes);
    run('podman', 'network', 'rm', '--force', this.#network);
    rmSync(this.#folder, { recursive: true });
  }

  #prepareVolumes(volumes) {
    const own = mkdtempSync(join(this.#folder, 'pod-'));
    return Object.fromEntries(
      volumes.map((volume) => {
        const claim = volume.persistentVolumeClaim?.claimName;
        const folder = claim ? join(this.#folder, claim) : join(own, volume.name);
        mkdirSync(folder, { recursive: true });
        if (claim || volume.emptyDir) chmodSync(folder, 0o777);
        else writeVolume(folder, filesOf(volume, this.#objects));
        return [volume.name, folder];
      }),
    );
  }

  #publish(labels, ip) {
    for (const { kind, metadata, spec } of this.#objects) {
      if (kind !== 'Service' || Object.entries(spec.selector).some(([key, value]) => labels[key] !== value)) continue;
      appendFileSync(
        join(this.#folder, 'hosts'),
        `${ip} ${metadata.name} ${metadata.name}.${metadata.namespace}.svc\n`,
      );
    }
  }
}

async function runProbe({ httpGet, tcpSocket, exec }, ip, container) {
  if (httpGet) expect((await fetch(`http://${ip}:${httpGet.port}${httpGet.path}`)).status).toBe(200);
  if (exec) expect((await container.exec(exec.command)).exitCode).toBe(0);
  if (tcpSocket) {
    const socket = connect(tcpSocket.port, ip);
    await once(socket, 'connect');
    socket.destroy();
  }
}
