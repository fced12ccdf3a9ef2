import type { McpEndpoint, Member } from '../../../config/mcp-endpoints.ts';
import { member as memberOf, valueAt, withValueAt } from '../../../shape/json.ts';
import { denied, Fault } from '../../../wire/fault.ts';
import { header, type Reply } from '../../../wire/http.ts';
import { INVALID_PARAMS, RpcFault, type RpcRequest } from '../../../wire/json-rpc.ts';
import { META, toHeader } from '../../../wire/mcp.ts';
import type { AgentRequest } from '../../../wire/transport.ts';
import { sentTo } from '../address.ts';
import { carrying, mapMessages, withHeaders, type Pipeline } from '../messages.ts';
import { itemsOf, PROMPTS, RESOURCES, TOOLS, type ListKind } from './lists.ts';
import { isShortened, ownerOfName, ownerOfUri, publicName, standIn, type Owned } from './names.ts';
import { toPublic, withOwnUris } from './rename.ts';
import { ask, isMissing, missingNote, type Outcome } from './survey.ts';

const MAX_KNOWN_NAMES = 4096;

/** Where in its `params` a request names one thing of one server, and which list has such things. */
export interface Subject {
  readonly place: readonly string[];
  readonly kind: ListKind;
}

export function subjectOf({ method, params }: RpcRequest): Subject | undefined {
  switch (method) {
    case 'tools/call':
      return { place: ['name'], kind: TOOLS };
    case 'prompts/get':
      return { place: ['name'], kind: PROMPTS };
    case 'resources/read':
    case 'resources/subscribe':
    case 'resources/unsubscribe':
      return { place: ['uri'], kind: RESOURCES };
    case 'completion/complete':
      return valueAt(params, ['ref', 'type']) === 'ref/prompt'
        ? { place: ['ref', 'name'], kind: PROMPTS }
        : { place: ['ref', 'uri'], kind: RESOURCES };
    default:
      return undefined;
  }
}

/** Takes a request to the server whose tool, prompt or resource it names. */
export class Router {
  readonly #pipeline: Pipeline;
  readonly #members: readonly Member[];
  /** What shortened names stand for. Knowing one grants nothing: the pipeline decides on each call. */
  readonly #known = new Map<string, string>();

  constructor(pipeline: Pipeline, { members }: McpEndpoint) {
    this.#pipeline = pipeline;
    this.#members = members;
  }

  /** The server whose stand-in a request names, if it does. */
  standInOf({ params }: RpcRequest, { place, kind }: Subject): Member | undefined {
    return this.#members.find(
      (member) => standIn(member)[kind === RESOURCES ? 'uri' : 'name'] === valueAt(params, place),
    );
  }

  async send(request: AgentRequest, message: RpcRequest, { place, kind }: Subject): Promise<Reply> {
    const given = valueAt(message.params, place);
    if (typeof given !== 'string')
      throw new RpcFault({ code: INVALID_PARAMS, message: `\`${place.join('.')}\` must be text` });
    const owned =
      kind === RESOURCES ? ownerOfUri(this.#members, given) : await this.#named(kind, given, request, message);
    if (!owned) throw unknown(kind);
    const { member, own } = owned;
    const params = {
      ...withValueAt(message.params, place, own),
      arguments: withOwnUris(member, message.params['arguments']),
    };
    const mirrored = header(request.headers, 'mcp-name') === undefined ? undefined : toHeader(own);
    const renamed = carrying(withHeaders(request, { 'mcp-name': mirrored }), { jsonrpc: '2.0', ...message, params });
    return mapMessages(await this.#pipeline.mediate(sentTo(member.upstream, renamed)), (one) => toPublic(member, one));
  }

  /** One server's list, asked for by the caller of another request. */
  list(member: Member, { method }: ListKind, request: AgentRequest, { id, params }: RpcRequest): Promise<Outcome> {
    const _meta = memberOf(params['_meta'], META.version) === undefined ? undefined : params['_meta'];
    const headers = { 'mcp-method': method, 'mcp-name': undefined };
    return ask(
      this.#pipeline,
      member,
      carrying(withHeaders(request, headers), { jsonrpc: '2.0', id, method, params: { _meta } }),
    );
  }

  async #named(kind: ListKind, name: string, request: AgentRequest, message: RpcRequest): Promise<Owned | undefined> {
    const owned = ownerOfName(this.#members, name);
    if (!owned || !isShortened(owned.own)) return owned;
    const { member } = owned;
    let own = this.#known.get(name);
    if (own === undefined) {
      const outcome = await this.list(member, kind, request, message);
      if (isMissing(outcome)) throw unavailable(outcome, kind);
      own = itemsOf(kind, outcome).find((item) => publicName(member, item.own) === name)?.own;
      if (this.#known.size >= MAX_KNOWN_NAMES) this.#known.clear();
      if (own !== undefined) this.#known.set(name, own);
    }
    return own === undefined ? owned : { member, own };
  }
}

export function unavailable(outcome: Outcome, { of }: ListKind): Fault {
  const cause = 'cause' in outcome && outcome.cause ? ` ${outcome.cause}` : '';
  return new Fault('bad_upstream', missingNote(outcome.member, of) + cause, {
    why: 'a server of the endpoint gave no list',
  });
}

export function unknown(kind: ListKind): Fault {
  const help = kind === RESOURCES ? ' A URI here has the form `obpe:SERVER:URI`.' : '';
  return denied('no server of the endpoint has this name', `You have no such ${kind.of.slice(0, -1)}.${help}`);
}
