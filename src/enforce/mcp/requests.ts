// The requests of an MCP client that are no call: the handshake, the session's own, and answers to questions.
import type { Ask, McpRequest } from '../../call/mcp.ts';
import { SESSION_HEADER } from '../../protocols/mcp/client.ts';
import { answer, uncached } from '../../protocols/mcp/reply.ts';
import { isObject, member, type JsonObject } from '../../shape/json.ts';
import { canonicalJson } from '../../wire/canonical-json.ts';
import { denied } from '../../wire/fault.ts';
import type { Reply, WireRequest } from '../../wire/http.ts';
import { INVALID_PARAMS, RpcFault } from '../../wire/json-rpc.ts';
import { IMPLEMENTATION, VERSIONS } from '../../wire/mcp.ts';
import { emptyReply } from '../../wire/message.ts';
import type { Exchange } from '../exchange.ts';
import { offerOf } from '../offers.ts';
import { capabilitiesFor, questionsFor, usable } from './grants.ts';
import { listen } from './listening.ts';
import { listTools } from './lists.ts';
import { serverOf } from './named.ts';
import { NO_SESSION } from './sessions.ts';

const NO_QUESTION = new RpcFault({ code: INVALID_PARAMS, message: 'No such question waits for an answer.' });

/** Checks the request's session, and leads its calls to that session's own with the server. */
export async function joinSession(exchange: Exchange, { name, client, ask }: McpRequest): Promise<void> {
  const { services, principal, approval, decision } = exchange;
  decision.operation = name;
  const { session } = client;
  exchange.relay = { key: session, ifOpen: approval !== undefined, questions: questionsFor(exchange, client) };
  // An approved call is sent although its session has ended.
  if (session === undefined || approval || services.offline || ask.kind === 'initialize') return;
  const state = await services.sessionIds.stateOf(principal.name, session);
  if (state !== 'unknown' && ask.kind === 'end') await endSession(exchange, { ...client, session });
  if (state !== 'open') throw NO_SESSION;
}

export async function mediateRequest(exchange: Exchange, request: McpRequest, wire: WireRequest): Promise<Reply> {
  const { id = null, client, ask } = request;
  const activity = exchange.services.activities.of(exchange);
  const reply = (result: JsonObject): Reply => answer(wire, id, result);
  switch (ask.kind) {
    case 'initialize': {
      const hello = reply({ protocolVersion: client.revision, ...introduce(exchange), serverInfo: IMPLEMENTATION });
      return {
        ...hello,
        headers: { ...hello.headers, [SESSION_HEADER]: await sessionFor(exchange, request, ask.traits) },
      };
    }
    case 'discover':
      return reply(uncached(wire, { supportedVersions: [...VERSIONS], ...introduce(exchange) }));
    case 'list_tools':
      return reply(uncached(wire, { tools: await listTools(exchange) }));
    case 'ping':
      return reply({});
    case 'set_level':
      if (!usable(exchange, 'Log', 'get'))
        throw denied('the agent may get no log', 'No rule gives you `get` on `Log`.');
      await serverOf(exchange).setLogLevel(ask.level);
      return reply({});
    case 'listen':
      return listen(exchange, request, ask.interests);
    case 'resume':
      return resume(exchange, request, ask);
    case 'answer': {
      const question = activity.questions.get(ask.question);
      if (!question || question.conversation || question.session !== client.session) throw NO_QUESTION;
      await question.answer(exchange, ask.result);
      return emptyReply(202);
    }
    case 'cancel': {
      const isMeant = (one: { id: McpRequest['id'] }): boolean =>
        one.id !== undefined && canonicalJson(one.id) === canonicalJson(ask.id ?? null);
      const [calls, streams] = [activity.callsIn(client).filter(isMeant), activity.streamsIn(client).filter(isMeant)];
      // Clients of the default session choose their ids apart, so two can have the same.
      if (calls.length + streams.length > 1) return emptyReply(202);
      calls[0]?.cancel();
      streams[0]?.stop();
      return emptyReply(202);
    }
    case 'end':
      return emptyReply(204);
    default:
      return emptyReply(202);
  }
}

function introduce(exchange: Exchange): JsonObject {
  return { capabilities: capabilitiesFor(exchange), instructions: instructionsFor(exchange) };
}

/** An agent that can call none of the tools is told nothing of them. */
function instructionsFor(exchange: Exchange): string | undefined {
  const { settings, operations } = exchange.upstream.dialect.api;
  const isForAgent = settings.instructions !== undefined && operations.some((one) => offerOf(exchange, one));
  return isForAgent || operations.length === 0 ? settings.instructions : undefined;
}

/** An endpoint of several upstreams opens each under one id. */
async function sessionFor({ services, principal }: Exchange, { client }: McpRequest, traits: string): Promise<string> {
  const { session = '' } = client;
  const isGood =
    session.startsWith(`${traits}.`) && (await services.sessionIds.stateOf(principal.name, session)) === 'open';
  return isGood ? session : services.sessionIds.issue(principal.name, traits);
}

async function endSession(exchange: Exchange, client: McpRequest['client'] & { session: string }): Promise<void> {
  const { sessionIds, activities } = exchange.services;
  await sessionIds.end(client.session);
  const activity = activities.of(exchange);
  for (const stream of activity.streamsIn(client)) stream.stop();
  // To cancel a write would leave its outcome in doubt.
  for (const one of activity.callsIn(client)) if (one.call.operation.kind !== 'write') one.cancel();
  serverOf(exchange)
    .close()
    .catch(() => undefined);
}

/** The call was judged and sent when it was first made. Only its answer is new. */
async function resume(exchange: Exchange, request: McpRequest, ask: Extract<Ask, { kind: 'resume' }>): Promise<Reply> {
  const question = exchange.services.activities.of(exchange).questions.get(ask.state);
  const result = member(ask.answers, ask.state);
  if (!question?.conversation || question.conversation.call.key !== ask.call.key) throw NO_QUESTION;
  if (!isObject(result)) throw new RpcFault({ code: INVALID_PARAMS, message: '`inputResponses` lacks the answer' });
  const { conversation } = question;
  const reply = conversation.resume(exchange, request);
  // The call goes on without the answer, and its result says so.
  await question.answer(exchange, result).catch(() => (conversation.questionWithheld = true));
  return reply;
}
