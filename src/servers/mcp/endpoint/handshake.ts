import { isObject, member as memberOf, type Json, type JsonObject } from '../../../shape/json.ts';
import { publicUri } from './names.ts';
import { resultsOf, type Answer, type Outcome } from './survey.ts';

const CHANGING = ['tools', 'prompts', 'resources'];

/** What the servers say of themselves in `initialize` or `server/discover`, as one server would say it. */
export function mergeDescriptions(outcomes: readonly Outcome[]): JsonObject {
  const results = resultsOf(outcomes);
  const capabilities = results.map(({ result }) => result['capabilities']).reduce(unite, { tools: {} });
  // Any list here changes when a missing server comes back.
  const changing = CHANGING.filter((name) => capabilities[name]).map((name) => [name, { listChanged: true }]);
  return {
    capabilities: unite(capabilities, Object.fromEntries(changing)),
    instructions: results.flatMap(instructionsOf).join('\n\n') || undefined,
  };
}

/** Every capability of either, with each flag that either sets. */
function unite(united: JsonObject, more: Json | undefined): JsonObject {
  const all = { ...united };
  for (const [name, value] of Object.entries(isObject(more) ? more : {})) {
    const known = memberOf(all, name);
    all[name] = isObject(value) ? unite(isObject(known) ? known : {}, value) : known || value;
  }
  return all;
}

function instructionsOf({ member, result }: Answer): string[] {
  const text = result['instructions'];
  if (typeof text !== 'string' || text === '') return [];
  const naming = `Its names begin with \`${member.label}__\` here, and its URIs with \`${publicUri(member, '')}\`.`;
  return [`# The server \`${member.label}\`\n${naming}\n\n${text}`];
}
