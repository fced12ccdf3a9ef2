import { join } from 'node:path';
import { PACKAGE_ROOT } from '../config/package-root.ts';
import { readSource } from '../config/text-file.ts';
import { parseYaml } from '../config/yaml-file.ts';
import { featureActions } from '../connector/features.ts';
import type { Report } from '../connector/problem.ts';
import type { ConnectorFile } from '../connector/schema.ts';
import { extend, isMapping } from './extend.ts';

/** The keys that a connector may give for a resource of its features. The rest is fixed by the protocol. */
const OWN_KEYS: Readonly<Record<string, readonly string[]>> = { Prompt: ['fields', 'inputs'] };

let declared: unknown;

/** A connector as it was written, with the resources of its `features`. It can label their fields. */
export function withFeatureResources(written: unknown, report: Report): unknown {
  if (!isMapping(written) || written['dialect'] !== 'mcp' || !('features' in written)) return written;
  declared ??= parseYaml(readSource(join(PACKAGE_ROOT, 'connectors/dialects/mcp.yaml'))).value;
  const resources = [...featureActions([written['features']].flat()).keys()].map((name) => {
    const [base, own] = [at(declared, name), at(at(written, 'resources'), name)];
    const keys = Object.keys(own).filter((key) => !(OWN_KEYS[name] ?? ['fields']).includes(key));
    const fields = Object.entries(at(own, 'fields')).filter(
      ([field, given]) =>
        !Object.hasOwn(at(base, 'fields'), field) || !isMapping(given) || Object.keys(given).join() !== 'sensitivity',
    );
    if (keys.length + fields.length > 0) {
      const help = "rename the connector's own resource; a feature's takes only a `sensitivity` for its fields";
      report(['resources', name], `\`${name}\` is the resource of one of the \`features\``, help);
    }
    return [name, base];
  });
  return extend({ resources: Object.fromEntries(resources), operations: {} }, written);
}

/** Reports the features that cannot work as they are declared. */
export function checkFeatures({ dialect, features, operations }: ConnectorFile, report: Report): void {
  if (features.length > 0 && dialect !== 'mcp') return report(['features'], 'only the `mcp` dialect has `features`');
  if (features.includes('subscriptions') && !features.includes('resources'))
    report(['features'], '`subscriptions` needs `resources`');
  if (features.includes('completion') && !features.includes('resources') && !features.includes('prompts'))
    report(['features'], '`completion` needs `resources` or `prompts`');
  const types = featureActions(features);
  for (const [name, { resource = '' }] of Object.entries(operations)) {
    if (types.has(resource)) report(['operations', name, 'resource'], `a tool cannot act on \`${resource}\``);
  }
}

function at(value: unknown, key: string): Record<string, unknown> {
  const found = isMapping(value) ? value[key] : undefined;
  return isMapping(found) ? found : {};
}
