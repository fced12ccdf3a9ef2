import { timeoutFor, type McpEndpoint, type Member } from '../../../config/mcp-endpoints.ts';
import type { JsonObject } from '../../../shape/json.ts';
import type { Reply } from '../../../wire/http.ts';
import { METHOD_NOT_FOUND, RpcFault } from '../../../wire/json-rpc.ts';
import type { AgentRequest } from '../../../wire/transport.ts';
import { sentTo } from '../address.ts';
import { detached, JSON_TYPE, resultOf, withHeaders, type Pipeline } from '../messages.ts';
import { within } from '../within.ts';

/** What one server made of a request that went to all. */
export type Outcome = { readonly member: Member } & (
  | { readonly kind: 'answered'; readonly result: JsonObject }
  /** `invalid`: the request is wrong, or its session has ended. `lacking`: the server has nothing of the kind. */
  | { readonly kind: 'invalid' | 'denied' | 'lacking'; readonly reply: Reply }
  /** `cause` is what the agent would be told at the upstream's own prefix. */
  | { readonly kind: 'failed' | 'late'; readonly cause?: string | undefined }
);

export type Answer = Extract<Outcome, { kind: 'answered' }>;

/** Asks one server for an answer in one piece. The answer may outlast the agent's request. */
export async function ask(pipeline: Pipeline, member: Member, request: AgentRequest): Promise<Outcome> {
  const { reply, fault } = await pipeline.attempt(
    sentTo(member.upstream, withHeaders(detached(request), { accept: JSON_TYPE })),
  );
  const result = resultOf(reply);
  if (result) return { member, kind: 'answered', result };
  if (fault?.code === 'denied') return { member, kind: 'denied', reply };
  if (!(fault instanceof RpcFault)) return { member, kind: 'failed', cause: fault?.message };
  return { member, kind: fault.error.code === METHOD_NOT_FOUND ? 'lacking' : 'invalid', reply };
}

/** Asks every server at once, and waits for none longer than the endpoint's limit. */
export function askAll(pipeline: Pipeline, endpoint: McpEndpoint, request: AgentRequest): Promise<Outcome[]> {
  return Promise.all(
    endpoint.members.map((member) => unlessLate(member, ask(pipeline, member, request), timeoutFor(endpoint, member))),
  );
}

export async function unlessLate(member: Member, outcome: Promise<Outcome>, ms: number): Promise<Outcome> {
  return (await within(ms, outcome)) ?? { member, kind: 'late' };
}

export function isMissing({ kind }: Outcome): boolean {
  return kind === 'failed' || kind === 'late';
}

export function resultsOf(outcomes: readonly Outcome[]): Answer[] {
  return outcomes.filter((outcome) => outcome.kind === 'answered');
}

/** The refusal that stands for all servers, if the request is invalid or each of them denies it. */
export function commonRefusal(outcomes: readonly Outcome[]): Reply | undefined {
  const isDenied = outcomes.every(({ kind }) => kind === 'denied');
  const refusal = outcomes.find(({ kind }) => isDenied || kind === 'invalid');
  return refusal && 'reply' in refusal ? refusal.reply : undefined;
}

export function missingNote({ label }: Member, what: string): string {
  return `The server \`${label}\` is not available, so its ${what} are missing here.`;
}

/** For clients that read more than the text. */
export function missingMeta(outcomes: readonly Outcome[]): JsonObject | undefined {
  const labels = outcomes.filter(isMissing).map(({ member }) => member.label);
  return labels.length > 0 ? { 'obpe/unavailable': labels } : undefined;
}
