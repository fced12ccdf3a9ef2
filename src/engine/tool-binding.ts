import type { Api } from '../call/api.ts';
import type { Source, SourceContext } from '../call/source.ts';
import { listOf } from '../codecs/mcp/records.ts';
import { joinBlocks } from '../codecs/passages.ts';
import type { Operation } from '../connector/operation.ts';
import { member, valueAt, type Json, type JsonObject } from '../shape/json.ts';
import type { Session } from '../upstream/mcp/session.ts';
import { sessionOf } from '../upstream/mcp/sessions.ts';
import { brokenPin, needsTask } from '../upstream/mcp/tools.ts';
import { BackendFault, badUpstream, Fault } from '../wire/fault.ts';
import { parseUpstreamJson } from '../wire/json.ts';
import { jsonRequest, objectOf } from '../wire/message.ts';
import type { Binding } from './binding.ts';
import { bodyOf } from './body.ts';
import { withFeatures } from './feature-source.ts';
import { operationSource } from './source.ts';

/** The status that stands for a tool's own failure. */
export const TOOL_ERROR = 422;

const TOOL_FAILED = new Fault('bad_request', 'The backend refused the request.', { why: 'the tool gave an error' });

/** An MCP server, in the session that belongs to the agent's own. `path` is added to the upstream's URL. */
export function mcpSource(api: Api, context: SourceContext, path: string): Source {
  const { key, ifOpen, questions = [] } = context.relay ?? {};
  const capabilities = Object.fromEntries(questions.map((kind) => [kind, {}]));
  const session = sessionOf(context, { path, key, ifOpen, capabilities });
  return withFeatures(operationSource(api, toolBinding(session, context), context), api.connector, session, context);
}

/** Operations as the server's tools. */
function toolBinding(session: Session, { backend: own, relay, note }: SourceContext): Binding {
  return {
    vague: true,
    // This is the request that an approver sees. The session adds its envelope later.
    request: ({ operation: { name, arguments: declared }, values }) =>
      jsonRequest('POST', '', { method: 'tools/call', params: { name, arguments: bodyOf(declared, values) } }),
    async send(operation, { body }, backend) {
      const given = objectOf(valueAt(body && parseUpstreamJson(body), ['params', 'arguments']));
      const listener = backend === own ? relay?.listener : undefined;
      const result = await session.callTool(backend, operation, given, listener);
      const fault = result['isError'] ? new BackendFault(TOOL_FAILED, textsIn(result)) : undefined;
      if (!fault) listener?.onContent(listOf(result['content']));
      return {
        status: fault ? TOOL_ERROR : 200,
        headers: [],
        fault,
        empty: false,
        json: () => readResult(operation, result),
      };
    },
    connect: (operation, backend) => session.prepare(backend, operation),
    async catalog(operations, backend) {
      const catalog = await session.listTools(backend);
      const notes = operations.flatMap((tool) => brokenPin(tool, catalog) ?? []);
      if (notes.length > 0) note(notes.join('; '));
      return new Map(
        operations.flatMap((tool) => {
          const definition = catalog.get(tool.name);
          return definition && !needsTask(definition) && !brokenPin(tool, catalog) ? [[tool, definition] as const] : [];
        }),
      );
    },
  };
}

/** The value that a result carries. Blocks that are not text are no part of it, and `_meta` is never read. */
function readResult({ kind, from, result: path = [] }: Operation, result: JsonObject): Json {
  const { structuredContent } = result;
  if (from === 'structured' && structuredContent !== undefined && structuredContent !== null) return structuredContent;
  if (from === 'prose') return joinBlocks(textsIn(result));
  if (from === 'whole') return { text: joinBlocks(textsIn(result)), data: structuredContent ?? undefined };
  const values = textsIn(result).map((text) => parseUpstreamJson(Buffer.from(text)));
  // Some servers write a list as one block for each item.
  if (kind === 'list' && path.length === 0) return values.flat();
  const [value, ...others] = values;
  if (value === undefined || others.length > 0) throw badUpstream('the result is not one JSON value');
  return value;
}

function textsIn({ content }: JsonObject): string[] {
  return [content].flat().flatMap((block) => {
    const text = member(block, 'text');
    return member(block, 'type') === 'text' && typeof text === 'string' ? [text] : [];
  });
}
