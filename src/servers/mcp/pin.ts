import { member, withValueAt } from '../../shape/json.ts';
import { header, type Reply, type WireRequest } from '../../wire/http.ts';
import { parseAgentJson } from '../../wire/json.ts';
import { glanceAt, RpcFault } from '../../wire/json-rpc.ts';
import { MODERN, UNSUPPORTED_VERSION } from '../../wire/mcp.ts';
import { objectWith } from '../../wire/message.ts';
import type { AgentRequest } from '../../wire/transport.ts';
import { carrying, mapMessages, VERSION_HEADER } from './messages.ts';

/** Serves a request at an address that speaks only `revision`. A handshake is answered with it, whatever was asked for. */
export async function withRevision(
  revision: string,
  request: AgentRequest,
  wire: WireRequest,
  serve: (request: AgentRequest) => Promise<Reply>,
): Promise<Reply> {
  const { method, params } = glanceAt(wire);
  const stated = header(request.headers, VERSION_HEADER);
  if (method === 'initialize' && revision !== MODERN) {
    const message = objectWith(parseAgentJson(wire.body), 'the message');
    return serve(carrying(request, withValueAt(message, ['params', 'protocolVersion'], revision)));
  }
  if (stated === undefined ? revision === MODERN : stated !== revision) {
    const asked = member(params, 'protocolVersion');
    const data = { supported: [revision], requested: stated ?? (typeof asked === 'string' ? asked : '') };
    throw new RpcFault({ code: UNSUPPORTED_VERSION, message: `only revision ${revision} is spoken here`, data });
  }
  const reply = await serve(request);
  if (method !== 'server/discover') return reply;
  return mapMessages(reply, (message) =>
    message['result'] ? withValueAt(message, ['result', 'supportedVersions'], [revision]) : message,
  );
}
