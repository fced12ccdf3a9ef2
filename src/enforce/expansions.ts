// A reply can be asked to hold what another route gives, such as the names of its fields. That route's own rules apply.
import { BARE_CALL, type Call } from '../call/call.ts';
import type { Shaped } from '../call/protocol.ts';
import type { Exchange } from './exchange.ts';
import { mediateInfo } from './info.ts';

/** The result with each expansion that can be served. The codec tells the agent of the others. */
export async function withExpansions(exchange: Exchange, call: Call, shaped: Shaped): Promise<Shaped> {
  const { codec, operations } = exchange.upstream.dialect.api;
  const asked = codec.expansions?.(call, shaped.records) ?? [];
  // An approval is for one call, and a dry run has no such routes.
  if (asked.length === 0 || exchange.approval || exchange.services.offline) return shaped;
  const expansions = new Map<string, NonNullable<Shaped['document']>>();
  for (const { key, operation: name, arguments: given } of asked) {
    const operation = operations.find((one) => one.name === name && one.kind === 'info');
    const served =
      operation && (await mediateInfo(exchange, { ...BARE_CALL, operation, arguments: given, base: call.base }));
    if (served?.document) expansions.set(key, served.document);
  }
  return { ...shaped, expansions };
}
