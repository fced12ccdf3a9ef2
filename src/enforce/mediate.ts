import type { Call } from '../call/call.ts';
import type { McpRequest } from '../call/mcp.ts';
import type { RequestContext, Shaped } from '../call/protocol.ts';
import type { InputSource } from '../connector/input.ts';
import { toTexts } from '../connector/spelling.ts';
import { BackendFault, denied, Fault } from '../wire/fault.ts';
import type { Reply, WireRequest } from '../wire/http.ts';
import { RpcFault } from '../wire/json-rpc.ts';
import { aboveClearance } from './clearance.ts';
import type { Exchange } from './exchange.ts';
import { withExpansions } from './expansions.ts';
import { mediateContent } from './file-content.ts';
import { mediateInfo } from './info.ts';
import { mediateComposite, type MediateInner } from './inner-calls.ts';
import { mediateList } from './list.ts';
import { prepareCall, type Mediate } from './mcp/calls.ts';
import { joinSession, mediateRequest } from './mcp/requests.ts';
import { offerOf } from './offers.ts';
import { staticPermissions } from './permissions.ts';
import { mediateRead } from './read.ts';
import { explainRefusal } from './refusals.ts';
import { mediateWrite } from './write.ts';

const MEDIATORS = {
  list: mediateList,
  get: mediateRead,
  content: mediateContent,
  write: mediateWrite,
  info: mediateInfo,
};

const mediateCall: Mediate = (exchange, call) =>
  MEDIATORS[call.operation.content ? 'content' : call.operation.kind](exchange, call);

/** One call from start to end: the protocol decodes it, policy is enforced on it, and the protocol encodes the result. */
export async function mediate(
  exchange: Exchange,
  request: WireRequest,
  mediateInner: MediateInner,
  tap?: (call: Call, exchange: Exchange) => Call,
): Promise<Reply> {
  const { decision, principal, upstream, base, connection, approval } = exchange;
  const { protocol } = upstream.dialect;
  const account = principal.attributes.get('account_id');
  const context: RequestContext = {
    request,
    base,
    origin: connection.origin,
    account: (typeof account === 'string' && account) || undefined,
    attributes: principal.attributes,
  };
  let call: Call | undefined;
  try {
    const given = protocol.decode(context);
    const mcp: McpRequest | undefined = 'ask' in given ? given : undefined;
    const decoded = mcp?.ask.kind === 'call' ? mcp.ask.call : given;
    if (mcp) await joinSession(exchange, mcp);
    if (!('operation' in decoded)) {
      decision.operation = decoded.name;
      if (approval) throw denied('the call is no longer one that can be held');
      if ('run' in decoded) return await mediateComposite(exchange, decoded, mediateInner);
      return 'reply' in decoded ? decoded.reply : await mediateRequest(exchange, decoded, request);
    }
    decision.operation = decoded.operation.name;
    decision.resource = decoded.operation.resource.name || undefined;
    decision.enter('plan');
    exchange.inputSources = inputSourcesOf(decoded);
    const run = mcp ? prepareCall(exchange, mcp, decoded, mediateCall) : mediateCall;
    call = tap?.(decoded, exchange) ?? decoded;
    const shaped = await withExpansions(exchange, call, await run(exchange, call));
    const result = (decision.result = decision.omitted ? { ...shaped, omitted: [...decision.omitted] } : shaped);
    return withOmissions(withNotice(protocol.encode(call, result, context), call, result), result);
  } catch (thrown) {
    if (thrown instanceof BackendFault && call) throw explainRefusal(exchange, call, thrown);
    throw thrown instanceof Fault ? unlessOffered(exchange, request, thrown) : thrown;
  }
}

function inputSourcesOf({ inputSources, operation, arguments: given }: Call): readonly InputSource[] {
  return (
    inputSources ??
    operation.arguments.flatMap(({ name, key, input }) =>
      input === undefined ? [] : toTexts(given[key]).map((text) => ({ argument: name, input, text })),
    )
  );
}

function withOmissions(reply: Reply, { omitted, incomplete }: Shaped): Reply {
  if (!omitted && !incomplete) return reply;
  const headers = { ...reply.headers };
  if (omitted) headers['obpe-omitted'] = omitted.join(', ');
  if (incomplete) headers['obpe-incomplete'] = `rows with masked text in ${incomplete.join(', ')} may be left out`;
  return { ...reply, headers };
}

/** Names what was dropped or clamped, by the names that the agent wrote. */
function withNotice(reply: Reply, { dropped }: Call, { written }: Shaped): Reply {
  if (!written || (written.unapplied.length === 0 && !dropped?.length)) return reply;
  const names = new Set(written.unapplied.map(({ field }) => encodeURIComponent(field.path.at(-1) ?? field.name)));
  for (const name of dropped ?? []) names.add(encodeURIComponent(name));
  return { ...reply, headers: { ...reply.headers, 'obpe-not-applied': [...names].join(', ') } };
}

/** A tool that the agent's list leaves out is refused as one that does not exist, whatever is wrong with the call. */
function unlessOffered(exchange: Exchange, request: WireRequest, fault: Fault): Fault {
  const { protocol, api } = exchange.upstream.dialect;
  const isOwn = !(fault instanceof RpcFault) && (fault.code === 'denied' || fault.code === 'bad_request');
  const name = isOwn ? protocol.listedName?.(request) : undefined;
  const operation = api.operations.find((one) => one.name === name);
  if (name === undefined || (operation && offerOf(exchange, operation))) return fault;
  // An agent that is granted the tool may know why it cannot use it.
  const isGranted = operation && staticPermissions(exchange.slice(operation.action ?? '', operation.resource));
  const above = isGranted && aboveClearance(operation, exchange.principal);
  if (above) return denied('the tool is above the clearance', `${above} is above your clearance.`);
  return denied(
    (fault.code === 'denied' && fault.why) || 'the agent can never call this tool',
    'You have no such tool.',
  );
}
