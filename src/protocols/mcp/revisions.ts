// Results are written for the newest revision. This takes out what an older client does not know, and may refuse.
import { listOf } from '../../codecs/mcp/records.ts';
import { isObject, member, type Json, type JsonObject } from '../../shape/json.ts';
import { printJson } from '../../wire/json.ts';

const WITH_AUDIO = '2025-03-26';
/** The first revision with structured results and links. */
const WITH_STRUCTURE = '2025-06-18';

/** Revisions are dates, so their order is that of their text. */
export function isOld(revision: string): boolean {
  return revision < WITH_STRUCTURE;
}

/** A result, or the parameters of a question, for a client of an old revision. */
export function inRevision(result: JsonObject, revision: string): JsonObject {
  if (!isOld(revision)) return result;
  const each = (key: string, change: (item: JsonObject) => Json): Json[] | undefined =>
    Array.isArray(result[key]) ? listOf(result[key]).filter(isObject).map(change) : undefined;
  const block = (one: Json | undefined): Json => blockFor(one ?? null, revision);
  return {
    ...result,
    structuredContent: undefined,
    content: each('content', block),
    messages: each('messages', (message) => ({ ...message, content: block(message['content']) })),
    tools: each('tools', (tool) => ({
      ...tool,
      title: undefined,
      outputSchema: undefined,
      annotations: revision < WITH_AUDIO ? undefined : tool['annotations'],
    })),
  };
}

function blockFor(block: Json, revision: string): Json {
  const type = member(block, 'type');
  if (type === 'resource_link') return { type: 'text', text: printJson(block).toString() };
  if (type !== 'audio' || revision >= WITH_AUDIO) return block;
  return { type: 'text', text: `Withheld: audio, which revision ${revision} of MCP cannot carry.` };
}
