import { merge, valuesAt } from './manifest.ts';
import { containersOf, withoutSidecar, type Container, type Pod, type Sidecar } from './sidecar.ts';

/** Each way in which the agent could get around obpe, by the chart's table of refusals. */
export function refusalsOf(given: Pod, sidecar: Sidecar): string[] {
  const pod = withoutSidecar(given, sidecar);
  // A user that is left to the image may be root.
  const podUser = pod.spec.securityContext?.runAsUser ?? 0;
  const containers = containersOf(pod).map((own) => ({
    ...own,
    securityContext: { ...own.securityContext, runAsUser: own.securityContext?.runAsUser ?? podUser },
  }));
  const subjects = { pod: [{ ...pod, name: '' }], volume: pod.spec.volumes ?? [], container: containers };
  const messages = sidecar.refusals.flatMap(({ of, at, matches, except, message }) =>
    subjects[of].flatMap((subject) =>
      at.flatMap((path) =>
        valuesAt(subject, path)
          .filter((value) => matches.test(value) && value !== except)
          .map((value) => fill(message, { name: subject.name, field: path.replace(/.*\./, ''), value })),
      ),
    ),
  );
  return [...new Set(messages)];
}

/** What is wrong with a pod once every webhook has had its turn. */
export function problemsOf(pod: Pod, sidecar: Sidecar): string[] {
  const { metadata, spec } = sidecar.pod.forced;
  const ours = spec.initContainers ?? [];
  const intact =
    ours.every((container, index) => whatRuns(container) === whatRuns(pod.spec.initContainers?.[index])) &&
    Object.entries(metadata.labels ?? {}).every(([key, value]) => pod.metadata.labels?.[key] === value);
  return [
    ...(intact ? [] : ["another webhook changed obpe's containers or labels, or put a container before them"]),
    ...containerProblems(pod, sidecar),
  ];
}

/** The refusals, and each container of the agent's that has kept a privilege which the injector takes away. */
export function containerProblems(pod: Pod, sidecar: Sidecar): string[] {
  const unconfined = containersOf(withoutSidecar(pod, sidecar)).filter(({ securityContext = {} }) => {
    const confined = structuredClone(securityContext);
    merge(confined, sidecar.container.forced.securityContext ?? {}, true);
    return JSON.stringify(confined) !== JSON.stringify(securityContext);
  });
  const needs = 'must set `runAsNonRoot`, forbid privilege escalation and drop all capabilities';
  return [...refusalsOf(pod, sidecar), ...unconfined.map(({ name }) => `the container \`${name}\` ${needs}`)];
}

/** The image is left out, as a cluster's webhook may point every image at a mirror. */
function whatRuns(container: Container | undefined): string {
  const paths = ['name', 'command.*', 'args.*', 'securityContext.runAsUser'];
  return JSON.stringify(paths.map((path) => valuesAt(container, path)));
}

function fill(message: string, values: Readonly<Record<string, string>>): string {
  return message.replace(/\{(\w+)\}/g, (_, key: string) => values[key] ?? '');
}
