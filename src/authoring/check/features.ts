import { and } from '../../plan/predicate.ts';
import type { Grant } from '../analysis/grant.ts';
import { solve } from '../analysis/solve.ts';
import { warn, type Warning } from './warning.ts';

/**
 * A server's resources and prompts often hold the same data as its tools, and a mask on the tools does not cover them.
 * `grants` are one principal's at one upstream.
 */
export function unmaskedFeatures(grants: readonly Grant[]): Warning[] {
  const reads = grants.filter(({ action, rows }) => action === 'get' && rows !== false);
  const isMasked = ({ effects }: Grant): boolean => effects.some(({ restriction }) => restriction.patterns.size > 0);
  const masked = reads.find(isMasked);
  return reads.flatMap(({ upstream: { connector }, resource: { name }, rows, effects, clauses, principal }) => {
    const feature = name === 'Resource' ? 'resources' : name === 'Prompt' ? 'prompts' : undefined;
    if (!masked || !feature || !connector.features.includes(feature)) return [];
    const isCovered = effects.some(
      ({ restriction: { patterns, masks, fields } }) =>
        patterns.has('text') || masks.has('text') || fields?.has('text') === false,
    );
    const permit = clauses.find(({ rule, when }) => rule.grants && solve(and([rows, when])));
    if (!permit || isCovered) return [];
    const message = `\`${permit.rule.id}\` returns the text of \`${name}\` unmasked, while \`${masked.resource.name}\` is masked`;
    const help = `\`${principal.name}\` may find the same data there; add \`@pattern_mask_fields("text")\``;
    return [warn('unmasked-text', permit.rule, message, help)];
  });
}
