import { z } from 'zod';

/** A pod opts in with this label, whose value is the release's name. */
export const INJECT_LABEL = 'obpe/inject';
/** Every protected pod has this label. */
export const AGENT_LABEL = 'obpe/agent';

const texts = z.record(z.string(), z.string());
const named = z.looseObject({ name: z.string() });
const user = z.looseObject({ runAsUser: z.number().nullish() });
const fragment = z.record(z.string(), z.unknown());

const container = named.extend({
  env: z.array(named.extend({ value: z.string().optional() })).optional(),
  volumeMounts: z.array(named.extend({ mountPath: z.string(), subPath: z.string().optional() })).optional(),
  securityContext: user.optional(),
});

/** A pod or a pod template: the fields that are read here, and all others as they came. */
export const podSchema = z.looseObject({
  metadata: z.looseObject({ labels: texts.optional(), annotations: texts.optional() }).default({}),
  spec: z.looseObject({
    initContainers: z.array(container).optional(),
    containers: z.array(container).default([]),
    ephemeralContainers: z.array(container).optional(),
    volumes: z.array(named).optional(),
    securityContext: user.optional(),
  }),
});

/** What the chart's template `obpe.sidecar` renders. `obpe.protect` applies the same definition. */
export const sidecarSchema = z.object({
  release: z.string(),
  pod: z.object({ defaults: fragment, forced: podSchema }),
  container: z.object({ defaults: fragment, forced: container.omit({ name: true }) }),
  /** The defaults of a pod whose chart knows nothing of obpe. */
  injected: fragment,
  /** The labels of a pod that declares a port, and the paths in a container that hold a port. */
  serving: z.object({ labels: texts, portsAt: z.array(z.string()) }),
  refusals: z.array(
    z.object({
      of: z.enum(['pod', 'volume', 'container']),
      at: z.array(z.string()),
      matches: z.string().transform((source) => new RegExp(source)),
      except: z.string().optional(),
      message: z.string(),
    }),
  ),
  /** What a protected pod can no longer do. */
  notes: z.array(z.string()),
});

export type Pod = z.output<typeof podSchema>;
export type Container = z.output<typeof container>;
export type Sidecar = z.output<typeof sidecarSchema>;

export function containersOf({ spec }: Pod): Container[] {
  return [...(spec.initContainers ?? []), ...spec.containers, ...(spec.ephemeralContainers ?? [])];
}

/** A copy of a pod without what the sidecar adds. A pod comes by a second time once another webhook has changed it. */
export function withoutSidecar(given: Pod, sidecar: Sidecar): Pod {
  const pod = structuredClone(given);
  const { metadata, spec } = sidecar.pod.forced;
  const labels = pod.metadata.labels ?? {};
  if (labels[AGENT_LABEL] !== metadata.labels?.[AGENT_LABEL]) return pod;
  const ours = { ...metadata.labels, ...sidecar.serving.labels };
  pod.metadata.labels = Object.fromEntries(Object.entries(labels).filter(([key]) => !Object.hasOwn(ours, key)));
  pod.spec.initContainers = without(pod.spec.initContainers, spec.initContainers);
  pod.spec.volumes = without(pod.spec.volumes, spec.volumes);
  for (const own of containersOf(pod)) {
    own.volumeMounts = without(own.volumeMounts, sidecar.container.forced.volumeMounts);
  }
  return pod;
}

export function without<T extends { name: string }>(items: T[] | undefined, others: T[] = []): T[] | undefined {
  return items?.filter(({ name }) => !others.some((other) => other.name === name));
}
