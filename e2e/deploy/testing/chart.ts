import { execFileSync } from 'node:child_process';
import { cpSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { parseAllDocuments } from 'yaml';
import { PACKAGE_ROOT } from '../../../src/config/package-root.ts';
import { findHelm } from './tools.ts';

export const CHART = join(PACKAGE_ROOT, 'helm', 'obpe');
export const RELEASED_CHART = join(PACKAGE_ROOT, 'e2e/upgrade/released/helm/obpe');

/** Runs Helm with values on its input. A failure throws what Helm said. */
export function helm(args: string[], values = {}): string {
  return execFileSync(findHelm(), [...args, '--values', '-'], {
    input: JSON.stringify(values),
    encoding: 'utf8',
    stdio: 'pipe',
  });
}

/** The objects of a release named `demo`, whose names all begin with `demo-obpe-`. */
export function render(values = {}, chart = CHART) {
  return documents(helm(['template', 'demo', chart, '--kube-version', '1.33.0'], values));
}

/** Writes the example of an agent’s own chart, with another workload in place of its Job if one is given. */
export function writeAgentChart(folder: string, workload = undefined) {
  cpSync(join(PACKAGE_ROOT, 'deploy/examples/agent-chart'), folder, { recursive: true });
  cpSync(CHART, join(folder, 'charts/obpe'), { recursive: true });
  const template = `{{ include "obpe.protect" (list .Subcharts.obpe ${JSON.stringify(JSON.stringify(workload))}) }}`;
  if (workload) writeFileSync(join(folder, 'templates/job.yaml'), template);
}

/** The documents of a file in `deploy/examples`. */
export const example = (path: string) => documents(readFileSync(join(PACKAGE_ROOT, 'deploy/examples', path), 'utf8'));

const documents = (text: string) => parseAllDocuments(text).map((document) => document.toJS());

export function find(objects, kind: string, suffix: string) {
  return objects.find((object) => object.kind === kind && object.metadata.name === `demo-obpe-${suffix}`);
}

export const podOf = (workload) => workload.spec.template ?? workload;

export const containersOf = (workload) => [
  ...(podOf(workload).spec.initContainers ?? []),
  ...podOf(workload).spec.containers,
];

export const secret = (name: string, stringData) => ({ kind: 'Secret', metadata: { name }, stringData });

/** The files, by path, that a volume shows. A volume that starts empty has none. */
export function filesOf(volume, objects): Record<string, string> {
  const named = (kind, name) => {
    const object = objects.find((each) => each.kind === kind && each.metadata.name === name);
    if (!object) throw new Error(`the volume ${volume.name} needs the ${kind} ${name}`);
    return object;
  };
  if (volume.configMap) return named('ConfigMap', volume.configMap.name).data;
  return Object.fromEntries(
    (volume.projected?.sources ?? []).flatMap(({ secret, serviceAccountToken: token }) =>
      secret
        ? secret.items.map(({ key, path }) => [path, named('Secret', secret.name).stringData[key]])
        : [[token.path, named('Token', token.audience).token]],
    ),
  );
}
