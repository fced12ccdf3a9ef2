import { isDeepStrictEqual } from 'node:util';
import { z } from 'zod';
import { confine, inject, warningsOf } from './inject.ts';
import { merge } from './manifest.ts';
import { containerProblems, problemsOf, refusalsOf } from './refusals.ts';
import { AGENT_LABEL, INJECT_LABEL, podSchema, without, type Pod, type Sidecar } from './sidecar.ts';

const ON_THE_TEMPLATE = "put it on the workload's pod template, `spec.template.metadata.labels`";

export const reviewSchema = z.object({
  request: z.object({ uid: z.string(), object: z.unknown(), oldObject: z.unknown().optional() }),
});

const hasTemplate = z.object({ template: podSchema });
const workloadSchema = z.object({
  metadata: podSchema.shape.metadata,
  spec: z.union([
    hasTemplate,
    z.object({ jobTemplate: z.object({ spec: hasTemplate }) }).transform((cron) => cron.jobTemplate.spec),
  ]),
});

/** The object is admitted unless there is a refusal. */
export interface Verdict {
  readonly refusals?: readonly string[];
  readonly warnings?: readonly string[];
  /** Values to set, by JSON pointer. */
  readonly changes?: Readonly<Record<string, unknown>>;
}

export type Webhook = (request: z.output<typeof reviewSchema>['request'], sidecar: Sidecar) => Verdict;

/** The webhooks, by the path at which the chart registers each. */
export const WEBHOOKS: ReadonlyMap<string, Webhook> = new Map<string, Webhook>([
  ['/inject', ({ object }, sidecar) => injectPod(podSchema.parse(object), sidecar)],
  ['/check', ({ object }, sidecar) => ({ refusals: problemsOf(podSchema.parse(object), sidecar) })],
  ['/inject-ephemeral', onUpdate(confineEphemeral)],
  ['/check-ephemeral', onUpdate(checkEphemeral)],
  ['/check-update', onUpdate(checkUpdate)],
  ['/check-unclaimed', ({ object }) => checkUnclaimed(podSchema.parse(object))],
  ['/check-workload', checkWorkload],
]);

function onUpdate(decide: (pod: Pod, old: Pod, sidecar: Sidecar) => Verdict): Webhook {
  return ({ object, oldObject }, sidecar) => decide(podSchema.parse(object), podSchema.parse(oldObject), sidecar);
}

function injectPod(pod: Pod, sidecar: Sidecar): Verdict {
  const { refusals, warnings } = preview(pod, sidecar);
  const { metadata, spec } = inject(pod, sidecar);
  const changes = { '/metadata/labels': metadata.labels, '/metadata/annotations': metadata.annotations, '/spec': spec };
  return { refusals, warnings, changes };
}

/** Checks the pod before it is confined. Afterwards, a privilege that it asked for would be gone without a word. */
function preview(pod: Pod, sidecar: Sidecar): Verdict {
  const asked = structuredClone(pod);
  merge(asked, sidecar.injected, false);
  return { refusals: refusalsOf(asked, sidecar), warnings: warningsOf(pod, sidecar) };
}

/** The pod with only the ephemeral containers that this request adds. The rest was admitted under an earlier release. */
function addedTo(pod: Pod, old: Pod): Pod {
  const ephemeralContainers = without(pod.spec.ephemeralContainers, old.spec.ephemeralContainers);
  const labels = { [AGENT_LABEL]: pod.metadata.labels?.[AGENT_LABEL] ?? '' };
  return {
    metadata: { labels },
    spec: { securityContext: pod.spec.securityContext, containers: [], ephemeralContainers },
  };
}

function confineEphemeral(pod: Pod, old: Pod, sidecar: Sidecar): Verdict {
  const added = addedTo(pod, old);
  const refusals = refusalsOf(added, sidecar);
  for (const container of added.spec.ephemeralContainers ?? []) {
    confine(container, sidecar);
    // The release may have gained a volume since this pod started.
    container.volumeMounts &&= container.volumeMounts.filter((mount) =>
      pod.spec.volumes?.some(({ name }) => name === mount.name),
    );
  }
  return { refusals, changes: { '/spec/ephemeralContainers': pod.spec.ephemeralContainers ?? [] } };
}

function checkEphemeral(pod: Pod, old: Pod, sidecar: Sidecar): Verdict {
  return { refusals: containerProblems(addedTo(pod, old), sidecar) };
}

/** A running pod cannot gain or lose the sidecar, and the NetworkPolicies find it by its labels. */
function checkUpdate(pod: Pod, old: Pod): Verdict {
  const labels = ({ metadata }: Pod): object =>
    Object.fromEntries(Object.entries(metadata.labels ?? {}).filter(([key]) => key.startsWith('obpe/')));
  const images = ({ spec }: Pod): unknown =>
    spec.initContainers?.map(({ name, image }) => name.startsWith('obpe-') && image);
  const wasProtected = old.metadata.labels?.[AGENT_LABEL] !== undefined;
  if (!isDeepStrictEqual(images(pod), images(old)))
    return { refusals: ["the images of obpe's containers cannot change"] };
  if (isDeepStrictEqual(labels(pod), labels(old))) return {};
  if (wasProtected)
    return {
      refusals: [
        "a running pod keeps its sidecar, so its `obpe/` labels cannot change: change the workload's pod template",
      ],
    };
  const claimsProtection = Object.keys(labels(pod)).length > 0;
  return {
    refusals: claimsProtection
      ? [`the label \`${INJECT_LABEL}\` cannot protect a pod that is running: ${ON_THE_TEMPLATE}`]
      : [],
  };
}

/** A misspelt release, or the wrong namespace, must not leave a pod running as if it were protected. */
function checkUnclaimed({ metadata: { labels = {} } }: Pod): Verdict {
  if (AGENT_LABEL in labels) return {};
  return {
    refusals: [`\`${INJECT_LABEL}: ${labels[INJECT_LABEL]}\` names no release with an injector in this namespace`],
  };
}

/** A controller makes the pods, and nobody reads what it is told. So the workload's author hears it first. */
function checkWorkload({ object, oldObject }: Parameters<Webhook>[0], sidecar: Sidecar): Verdict {
  const [now, old] = [object, oldObject].map((given) => {
    const workload = given ? workloadSchema.parse(given) : undefined;
    return { label: workload?.metadata.labels?.[INJECT_LABEL], template: workload?.spec.template };
  });
  if (!now?.template || isDeepStrictEqual(now, old)) return {};
  if (now.template.metadata.labels?.[INJECT_LABEL] === sidecar.release) return preview(now.template, sidecar);
  return {
    refusals:
      now.label === sidecar.release ? [`the label \`${INJECT_LABEL}\` protects nothing here: ${ON_THE_TEMPLATE}`] : [],
  };
}

/** The AdmissionReview that answers a request. */
export function reviewOf(uid: string, { refusals = [], warnings = [], changes }: Verdict): object {
  const patch = Object.entries(changes ?? {}).map(([path, value]) => ({ op: 'add', path, value }));
  const outcome =
    refusals.length > 0
      ? { allowed: false, status: { code: 403, message: refusals.join('; ') } }
      : {
          allowed: true,
          warnings: warnings.map((text) => `obpe: ${text}`),
          ...(changes && { patchType: 'JSONPatch', patch: Buffer.from(JSON.stringify(patch)).toString('base64') }),
        };
  return { apiVersion: 'admission.k8s.io/v1', kind: 'AdmissionReview', response: { uid, ...outcome } };
}
