import type { McpEndpoint, Member } from '../../../config/mcp-endpoints.ts';
import { SESSION_HEADER } from '../../../protocols/mcp/client.ts';
import { asAccepted } from '../../../protocols/mcp/events.ts';
import { answer, uncached } from '../../../protocols/mcp/reply.ts';
import { checkEndpoint, isModern, NOT_ALLOWED, readAnswer, readMessage } from '../../../protocols/mcp/request.ts';
import { textResult } from '../../../protocols/mcp/result.ts';
import type { JsonObject } from '../../../shape/json.ts';
import { Fault } from '../../../wire/fault.ts';
import { header, type Reply, type WireRequest } from '../../../wire/http.ts';
import type { RpcRequest } from '../../../wire/json-rpc.ts';
import { VERSIONS } from '../../../wire/mcp.ts';
import type { AgentRequest } from '../../../wire/transport.ts';
import { sentTo } from '../address.ts';
import { resultOf, withHeaders, type Pipeline } from '../messages.ts';
import { mergeDescriptions } from './handshake.ts';
import { itemsOf, Lists, LISTS, mergeItems, TOOLS, type ListKind } from './lists.ts';
import { publicName } from './names.ts';
import { Router, subjectOf, unavailable, unknown } from './router.ts';
import { Streams } from './streams.ts';
import { askAll, commonRefusal, isMissing, missingMeta, type Outcome } from './survey.ts';

/** A request at the endpoint, with what has been read from it. */
interface Asked {
  readonly request: AgentRequest;
  readonly wire: WireRequest;
  readonly message: RpcRequest;
  readonly caller: string;
}

/**
 * Several servers at one address. It routes and merges, and decides nothing: each part is a call through the pipeline.
 * It keeps no session either, since the pipeline's session id is good at every upstream.
 */
export class Endpoint {
  readonly #config: McpEndpoint;
  readonly #pipeline: Pipeline;
  readonly #router: Router;
  readonly #streams: Streams;
  readonly #lists: Lists;

  constructor(config: McpEndpoint, pipeline: Pipeline) {
    this.#config = config;
    this.#pipeline = pipeline;
    this.#router = new Router(pipeline, config);
    this.#streams = new Streams(pipeline, config);
    this.#lists = new Lists(pipeline, config, (caller, kind) => this.#streams.announce(caller, kind));
  }

  async serve(request: AgentRequest, wire: WireRequest, caller: string): Promise<Reply> {
    checkEndpoint(wire);
    if (request.method === 'DELETE') return this.#toAll(request);
    if (request.method === 'GET' && header(request.headers, SESSION_HEADER) !== undefined && !request.buffered)
      return this.#streams.open(request, caller);
    if (request.method !== 'POST') throw NOT_ALLOWED;
    const question = readAnswer(wire)?.question;
    if (question !== undefined) return this.#toAsker(question, request);

    const message = readMessage(wire);
    const asked: Asked = { request, wire, message, caller };
    if (message.method === 'notifications/cancelled') return this.#toAll(request);
    if (message.id === undefined) return this.#toFirstWilling(request);
    if (message.method === 'initialize') return this.#initialize(asked);
    if (message.method === 'subscriptions/listen' && !request.buffered)
      return this.#streams.subscribe(request, message, caller);
    const subject = subjectOf(message);
    if (!subject) return this.#askAll(asked);
    const missing = this.#router.standInOf(message, subject);
    return missing ? this.#retry(asked, missing, subject.kind) : this.#router.send(request, message, subject);
  }

  /** For what any upstream can take for all. An agent may be barred from some. */
  async #toFirstWilling(request: AgentRequest, members = this.#config.members): Promise<Reply> {
    const [member, ...others] = members;
    if (!member) throw new RangeError('an endpoint has at least one server');
    const reply = await this.#pipeline.mediate(sentTo(member.upstream, request));
    return reply.status === 403 && others.length > 0 ? this.#toFirstWilling(request, others) : reply;
  }

  /** A question's id begins with the upstream that asked it. */
  #toAsker(question: string, request: AgentRequest): Promise<Reply> {
    const askers = this.#config.members.filter(({ upstream }) => question.startsWith(`${upstream.name}:`));
    return this.#toFirstWilling(request, askers.length > 0 ? askers : this.#config.members);
  }

  async #toAll(request: AgentRequest): Promise<Reply> {
    const sending = this.#config.members.map(({ upstream }) => this.#pipeline.mediate(sentTo(upstream, request)));
    return (await Promise.all(sending)).reduce((best, reply) => (reply.status < best.status ? reply : best));
  }

  /** The session comes first, so that every upstream joins the same one. */
  async #initialize(asked: Asked): Promise<Reply> {
    const plain = withHeaders(asked.request, { [SESSION_HEADER]: undefined });
    const opened = await this.#toFirstWilling(plain);
    const result = resultOf(opened);
    if (!result) return opened;
    const session = opened.headers[SESSION_HEADER];
    const outcomes = await askAll(this.#pipeline, this.#config, withHeaders(plain, { [SESSION_HEADER]: session }));
    const reply = respond(asked, { ...result, ...mergeDescriptions(outcomes) }, outcomes);
    return { ...reply, headers: { ...opened.headers, ...reply.headers } };
  }

  /** A list, `server/discover` or `logging/setLevel`. Any upstream can answer a ping, or refuse another method. */
  async #askAll(asked: Asked): Promise<Reply> {
    const { request, wire, message, caller } = asked;
    const kind = LISTS.find(({ method }) => method === message.method);
    if (!kind && message.method !== (isModern(wire) ? 'server/discover' : 'logging/setLevel'))
      return this.#toFirstWilling(request);
    const outcomes = await (kind
      ? this.#lists.gather(kind, request, caller)
      : askAll(this.#pipeline, this.#config, request));
    const refusal = commonRefusal(outcomes);
    if (refusal) return asAccepted(refusal, wire);
    if (kind) return respond(asked, uncached(wire, { [kind.key]: mergeItems(kind, outcomes) }), outcomes);
    if (message.method !== 'server/discover') return respond(asked, {}, outcomes);
    const described = { supportedVersions: [...VERSIONS], ...mergeDescriptions(outcomes) };
    return respond(asked, uncached(wire, described), outcomes);
  }

  /** A use of the item that stood in for a missing server asks that server for its list again. */
  async #retry(asked: Asked, member: Member, kind: ListKind): Promise<Reply> {
    const outcome = await this.#router.list(member, kind, asked.request, asked.message);
    if (isMissing(outcome)) throw unavailable(outcome, kind);
    const items = itemsOf(kind, outcome);
    if (items.length === 0) throw unknown(kind);
    this.#streams.announce(asked.caller, kind);
    const back = `The server \`${member.label}\` is available again. List the ${kind.of} again to use them`;
    if (kind !== TOOLS) throw new Fault('conflict', `${back}.`);
    return respond(asked, textResult(`${back}: ${items.map(({ own }) => publicName(member, own)).join(', ')}.`), []);
  }
}

function respond({ wire, message }: Asked, result: JsonObject, outcomes: readonly Outcome[]): Reply {
  return asAccepted(answer(wire, message.id ?? null, { ...result, _meta: missingMeta(outcomes) }), wire);
}
