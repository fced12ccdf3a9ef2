import type { Call } from '../../call/call.ts';
import { featureActions } from '../../connector/features.ts';
import type { Exchange } from '../exchange.ts';
import { groundsOf, stillHold } from '../hold-result.ts';

/** Whether the bundle of `now` lets through all that the one which a long call began under does. */
export function isUnchanged(began: Exchange, now: Exchange, { operation }: Call): boolean {
  if (began.bundle.digest === now.bundle.digest) return true;
  const { connector } = began.upstream;
  const features = featureActions(connector.features);
  const slices = [...connector.resources.values()].flatMap((resource) => {
    const own = resource === operation.resource ? [operation.action ?? 'get'] : [];
    // Logs, progress and questions are each judged anew anyway.
    const isJudgedAnew = features.has(resource.name) && !['Resource', 'Media'].includes(resource.name);
    const reads = isJudgedAnew ? [] : features.has(resource.name) ? ['get', 'download'] : ['get'];
    return [...own, ...reads].map((action) => began.slice(action, resource));
  });
  return stillHold(groundsOf(began, slices), now);
}
