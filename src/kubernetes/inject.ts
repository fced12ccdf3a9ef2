import { posix } from 'node:path';
import { merge, valuesAt } from './manifest.ts';
import { containersOf, without, withoutSidecar, type Container, type Pod, type Sidecar } from './sidecar.ts';

const PORTS_ANNOTATION = 'obpe/ports';
/** The container that gathers the agent's authorities, and the folder in which it finds them. */
const ROOTS = { container: 'obpe-envoy-config', folder: '/etc/obpe/roots/' };

/** The pod with the sidecar. Doing it twice changes nothing. */
export function inject(given: Pod, sidecar: Sidecar): Pod {
  const pod = withoutSidecar(given, sidecar);
  if (pod.spec.automountServiceAccountToken !== true) removeApiToken(pod);
  const roots = rootMounts(pod, sidecar);
  const ports = servedPorts(pod, sidecar);
  for (const container of containersOf(pod)) confine(container, sidecar);
  merge(pod, sidecar.injected, false);
  merge(pod, sidecar.pod.defaults, false);
  merge(pod, sidecar.pod.forced, true);
  const labels = ports.length > 0 ? sidecar.serving.labels : {};
  merge(pod.metadata, { labels, annotations: { [PORTS_ANNOTATION]: ports.join(' ') } }, true);

  for (const ours of pod.spec.initContainers ?? []) {
    const earlier = given.spec.initContainers?.find(({ name }) => name === ours.name);
    // Between our two turns a LimitRange fills in limits, and the agent's variables no longer name its own files.
    if (earlier?.resources) ours.resources = earlier.resources;
    const kept = earlier?.volumeMounts?.filter(({ mountPath }) => mountPath.startsWith(`${ROOTS.folder}agent-`));
    if (ours.name === ROOTS.container) ours.volumeMounts?.push(...(kept?.length ? kept : roots));
  }
  return pod;
}

/** Gives one of the agent's containers its variables and mounts, and takes its privileges away. In place. */
export function confine(container: Container, sidecar: Sidecar): void {
  merge(container, sidecar.container.defaults, false);
  merge(container, sidecar.container.forced, true);
}

/** What the owner of a pod should know about its protection. */
export function warningsOf(given: Pod, sidecar: Sidecar): string[] {
  const pod = withoutSidecar(given, sidecar);
  const [user] = valuesAt(sidecar.injected, 'spec.securityContext.runAsUser');
  const unset = containersOf(pod).filter(
    ({ securityContext }) => (securityContext?.runAsUser ?? pod.spec.securityContext?.runAsUser) === undefined,
  );
  return [
    ...unset.map(({ name }) => `The container \`${name}\` runs as user ${user}, as it sets no \`runAsUser\`.`),
    ...sidecar.notes,
  ];
}

/** Kubernetes has mounted the token by the time that a webhook sees the pod. */
function removeApiToken(pod: Pod): void {
  const tokens = pod.spec.volumes?.filter(({ name }) => name.startsWith('kube-api-access-'));
  pod.spec.volumes = without(pod.spec.volumes, tokens);
  for (const own of containersOf(pod)) {
    own.volumeMounts = own.volumeMounts?.filter((mount) => !tokens?.some(({ name }) => name === mount.name));
  }
}

/** The ports that stay open to the cluster. A pod that declares none serves none, whatever the kubelet probes. */
function servedPorts(pod: Pod, { serving }: Sidecar): string[] {
  const containers = containersOf(pod);
  if (valuesAt(containers, '*.ports.*').length === 0) return [];
  const ports = serving.portsAt.flatMap((path) => valuesAt(containers, `*.${path}`));
  return [...new Set(ports.filter((port) => /^\d+$/.test(port)))];
}

/** Mounts each file of authorities that the agent named in a variable which the sidecar takes over. */
function rootMounts(pod: Pod, sidecar: Sidecar): NonNullable<Container['volumeMounts']> {
  const taken = (sidecar.container.forced.env ?? []).map(({ name }) => name);
  const volumes = (pod.spec.volumes ?? []).filter((one) => one.configMap ?? one.secret ?? one.projected);
  const files = containersOf(pod).flatMap(({ env = [], volumeMounts = [] }) =>
    env.flatMap(({ name: variable, value = '' }) =>
      volumeMounts.flatMap(({ name, mountPath, subPath = '' }) => {
        const folder = mountPath.replace(/\/$/, '');
        const holds = `${value}/`.startsWith(`${folder}/`) && volumes.some((volume) => volume.name === name);
        const file = posix.join('/', subPath, value.slice(folder.length)).slice(1);
        return holds && taken.includes(variable) ? [{ name, subPath: file }] : [];
      }),
    ),
  );
  return files.map((file, index) => ({ ...file, mountPath: `${ROOTS.folder}agent-${index}`, readOnly: true }));
}
