import { displayName } from '../../bundle/files.ts';
import { quoted } from '../../connector/problem.ts';
import { aboveClearance } from '../../enforce/clearance.ts';
import type { Grant } from '../analysis/grant.ts';
import type { Warning } from './warning.ts';

const MAX_NAMED = 5;

/** The tools that a principal is permitted, and is not cleared to use. `grants` are one principal's at one upstream. */
export function unclearedTools(grants: readonly Grant[]): Warning[] {
  const names = grants.flatMap(({ upstream, principal, resource, action, rows }) =>
    upstream.dialect.api.operations
      .filter((one) => rows !== false && one.resource === resource && one.action === action)
      .flatMap((one) => (aboveClearance(one, principal) ? [one.name] : [])),
  );
  const [grant] = grants;
  if (!grant || names.length === 0) return [];
  const more = names.length > MAX_NAMED ? `, and ${names.length - MAX_NAMED} more` : '';
  return [
    {
      file: displayName(grant.upstream.config.connector),
      code: 'cannot-work',
      message: `\`${grant.principal.name}\` is permitted tools that are above its clearance: ${quoted(names.slice(0, MAX_NAMED))}${more}`,
      help: 'lower the `sensitivity` of their fields, or raise the clearance',
    },
  ];
}
