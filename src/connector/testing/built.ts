import { buildConnector } from '../build.ts';
import { BUILT_IN_AXES } from '../label.ts';
import { connectorSchema } from '../schema.ts';

/** A connector with one resource, `Thing`, and each problem in it as `key.path: message`. */
export function built(resource, more = {}) {
  const problems = [];
  const file = connectorSchema.parse({
    version: 1,
    dialect: 'x',
    resources: { Thing: resource },
    operations: {},
    ...more,
  });
  const connector = buildConnector(file, BUILT_IN_AXES, (at, message) => problems.push(`${at.join('.')}: ${message}`));
  return { connector, fields: connector.resources.get('Thing')?.fields, problems };
}
