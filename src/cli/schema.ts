import type { Command } from 'commander';
import { named } from '../authoring/policy-set.ts';
import { DISK, type Files } from '../bundle/files.ts';
import { loadBundle } from '../bundle/load.ts';
import { quoted } from '../connector/problem.ts';
import { schemaText } from '../policy/print.ts';
import { cedarSchema } from '../policy/schema.ts';
import { bundleCommand, chosenConfig, formatOption, printJson, type BundleOptions } from './authoring.ts';

/** The schema is needed most while the rules do not load. */
const WITHOUT_RULES: Files = {
  ...DISK,
  list: (folder) => DISK.list(folder).filter((name) => name.endsWith('_counters.yaml')),
};

export function schemaCommand(): Command {
  return bundleCommand('schema', "print the Cedar schema of an upstream's policy")
    .argument('[upstream]', 'needed if there are several')
    .option('--principal <name>', "for this agent's tier, which has counters of its own")
    .addOption(formatOption('cedar', 'json'))
    .action(printSchema);
}

function printSchema(name: string | undefined, options: BundleOptions & { principal?: string; format: string }): void {
  const { upstreams, principals, owner, agents } = loadBundle(chosenConfig(options), WITHOUT_RULES);
  if (name === undefined && upstreams.size > 1)
    throw new Error(`name an upstream: there are ${quoted(upstreams.keys())}`);
  const { connector } = named('upstream', name ?? [...upstreams.keys()].join(), upstreams);
  const tier =
    options.principal === undefined ? owner : agents.get(named('principal', options.principal, principals.byName).name);
  const schema = cedarSchema(connector, principals.attributes, tier?.counters.map((counter) => counter.name) ?? []);
  if (options.format === 'json') printJson(schema);
  else console.log(schemaText(schema).trimEnd());
}
