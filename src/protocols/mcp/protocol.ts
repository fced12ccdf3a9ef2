import type { Api } from '../../call/api.ts';
import type { Protocol } from '../../call/protocol.ts';
import { isFeatureResource } from '../../codecs/mcp/operations.ts';
import { isObject, member } from '../../shape/json.ts';
import type { Reply, WireRequest } from '../../wire/http.ts';
import { glanceAt } from '../../wire/json-rpc.ts';
import { clientOf } from './client.ts';
import { decodeRequest } from './decode.ts';
import { asAccepted, withMembers } from './events.ts';
import { featureResult } from './feature-calls.ts';
import { answer, held, refuse, uncached } from './reply.ts';
import { toolResult } from './result.ts';
import { inRevision, isOld } from './revisions.ts';

/** MCP over Streamable HTTP. To the agent, the proxy is a server. */
export function mcpProtocol(api: Api): Protocol {
  const decoder = { api, tools: new Map(api.operations.map((tool) => [tool.name, tool])) };
  return {
    decode: (context) => decodeRequest(decoder, context),
    encode(call, shaped, { request }) {
      const { operation, rpcId = null } = call;
      if (!isFeatureResource(api.connector, operation.resource))
        return answer(request, rpcId, toolResult(operation, shaped));
      const result = featureResult(call, shaped);
      const isCacheable = operation.kind === 'list' || operation.name === 'resources/read';
      return answer(request, rpcId, isCacheable ? uncached(request, result) : result);
    },
    refuse,
    held,
    frame,
    listedName(request) {
      const { method, params } = glanceAt(request);
      const name = member(params, 'name');
      return method === 'tools/call' && typeof name === 'string' ? name : undefined;
    },
  };
}

/** A stored result is whole, so that a client of any revision can come for it. */
function frame(reply: Reply, request: WireRequest): Reply {
  if (reply.status !== 200 || reply.body.length === 0 || reply.stream) return reply;
  const { revision } = clientOf(request);
  if (!isOld(revision)) return asAccepted(reply, request);
  const older = withMembers(reply, ({ result }) => ({
    result: isObject(result) ? inRevision(result, revision) : undefined,
  }));
  return asAccepted(older, request);
}
