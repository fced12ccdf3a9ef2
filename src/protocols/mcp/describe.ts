import type { Offer } from '../../call/protocol.ts';
import { member, type Json, type JsonObject } from '../../shape/json.ts';
import { objectSchema } from './input-schema.ts';
import { outputSchema } from './output-schema.ts';
import { ServedSchema } from './served-schema.ts';

const HINTS = ['destructiveHint', 'idempotentHint', 'openWorldHint'];

/** A tool as `tools/list` shows it to one agent: the server's own definition, less what policy takes away. */
export function describeTool(offer: Offer): JsonObject {
  const { operation, definition } = offer;
  const served = new ServedSchema(member(definition, 'inputSchema'));
  const inputSchema = objectSchema(operation.arguments, served.root, served, offer);
  const annotations = member(definition, 'annotations');
  const hints = HINTS.map((key) => [key, member(annotations, key)]).filter(([, hint]) => typeof hint === 'boolean');
  return {
    name: operation.name,
    title: textOr(member(definition, 'title')),
    description: operation.description ?? textOr(member(definition, 'description')),
    inputSchema: { ...inputSchema, ...served.definitions() },
    outputSchema: outputSchema(offer),
    annotations: {
      title: textOr(member(annotations, 'title')),
      readOnlyHint: operation.kind !== 'write',
      ...Object.fromEntries(hints),
    },
  };
}

function textOr(value: Json | undefined): string | undefined {
  return typeof value === 'string' ? value : undefined;
}
