import type { CheckedCall } from '../call/call.ts';
import type { McpServer } from '../call/mcp.ts';
import type { RawRecord, Source, SourceContext } from '../call/source.ts';
import { isFeatureResource } from '../codecs/mcp/operations.ts';
import { listOf, promptRecord, resourceRecord, textsOf } from '../codecs/mcp/records.ts';
import type { Connector } from '../connector/model.ts';
import { member, type JsonObject } from '../shape/json.ts';
import { ServerError } from '../upstream/mcp/faults.ts';
import type { ListMethod } from '../upstream/mcp/lists.ts';
import type { Session } from '../upstream/mcp/session.ts';
import { BackendFault, badUpstream, Fault, notFound } from '../wire/fault.ts';
import { METHOD_NOT_FOUND } from '../wire/json-rpc.ts';
import { recordsOf } from '../wire/message.ts';

const REFUSED = new Fault('bad_request', 'The backend refused the request.', {
  why: 'the prompt gave an error',
});

const LISTS: readonly (readonly [ListMethod, (item: JsonObject) => JsonObject | undefined])[] = [
  ['resources/list', (item) => resourceRecord(item)],
  ['resources/templates/list', (item) => resourceRecord(item, 'uriTemplate')],
  ['prompts/list', promptRecord],
];

/** A source of tools, with the server's resources and prompts as records too. */
export function withFeatures(tools: Source, connector: Connector, session: Session, context: SourceContext): Source {
  const isFeature = ({ operation }: CheckedCall): boolean => isFeatureResource(connector, operation.resource);
  return {
    ...tools,
    async list(call, fields, at, size) {
      if (!isFeature(call)) return tools.list(call, fields, at, size);
      return { records: (await listAll(session, context, call)).slice(at.offset), next: undefined };
    },
    get: (call, fields) => (isFeature(call) ? fetchContents(session, context, call) : tools.get(call, fields)),
    server: serverOf(session, context),
  };
}

async function listAll(session: Session, { backend, note }: SourceContext, call: CheckedCall): Promise<RawRecord[]> {
  const [method, read] = LISTS.find(([name]) => name === call.operation.name) ?? [];
  if (!method || !read) throw new Error('a feature has no such list');
  const records = (await session.list(backend, method).catch(unlessUnknown([]))).map(read);
  if (records.includes(undefined)) note('a resource is left out, as its URI has no normal form');
  return records.flatMap((raw) => (raw ? { raw } : []));
}

/** Each of a resource's contents, or one record with a prompt's messages as its `text`. */
async function fetchContents(session: Session, context: SourceContext, call: CheckedCall): Promise<RawRecord[]> {
  const { name } = call.operation;
  const isPrompt = name === 'prompts/get';
  const options = { ...context.relay?.listener, kind: 'read' } as const;
  const asking = session.request(context.backend, name, call.arguments, options);
  const result = await asking.catch(async (thrown: unknown) => {
    if (!isPrompt || !(thrown instanceof ServerError)) throw asMissing(thrown);
    const prompts = await session.list(context.lookupClient, 'prompts/list');
    if (!prompts.some((one) => one['name'] === call.arguments['name'])) throw notFound('the server has no such prompt');
    throw new BackendFault(REFUSED, member(thrown.said, 'message') ?? null);
  });
  if (isPrompt) return [{ raw: { ...textsOf(result, 'description'), text: recordsOf(result['messages']) } }];
  return recordsOf(result['contents']).map((item) => {
    const raw = resourceRecord(item);
    if (!raw) throw badUpstream('the server sent contents with no usable URI');
    return { raw };
  });
}

function serverOf(session: Session, { backend }: SourceContext): McpServer {
  return {
    listen: (listener) => session.listen(backend, listener),
    subscribe: (uri) => session.subscribe(backend, uri).catch((thrown: unknown) => Promise.reject(asMissing(thrown))),
    unsubscribe: (uri) => session.unsubscribe(backend, uri),
    setLogLevel: (level) => session.setLogLevel(backend, level).catch(unlessUnknown(undefined)),
    async complete(params) {
      const asking = session.request(backend, 'completion/complete', params, { kind: 'read' });
      const result = await asking
        .catch(unlessUnknown({}))
        .catch((thrown: unknown) => Promise.reject(asMissing(thrown)));
      const completion = member(result, 'completion');
      const values = listOf(member(completion, 'values')).filter((value) => typeof value === 'string');
      return { values, more: member(completion, 'hasMore') === true };
    },
    close: () => session.close(),
  };
}

/** Servers tell of a missing resource by any code, and it must read as a hidden one does. */
function asMissing(thrown: unknown): unknown {
  return thrown instanceof ServerError ? notFound(thrown.why ?? '') : thrown;
}

/** A server that does not know a method has nothing of its kind. */
function unlessUnknown<T>(nothing: T): (thrown: unknown) => T {
  return (thrown) => {
    if (thrown instanceof ServerError && thrown.rpcCode === METHOD_NOT_FOUND) return nothing;
    throw thrown;
  };
}
