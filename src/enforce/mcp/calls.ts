import type { Call } from '../../call/call.ts';
import type { McpRequest } from '../../call/mcp.ts';
import type { PlacedBlock, Shaped } from '../../call/protocol.ts';
import { isFeatureResource } from '../../codecs/mcp/operations.ts';
import { annotationsOf } from '../../codecs/mcp/records.ts';
import { isObject, member, type Json, type JsonObject } from '../../shape/json.ts';
import { Fault } from '../../wire/fault.ts';
import { MODERN } from '../../wire/mcp.ts';
import type { Exchange } from '../exchange.ts';
import { followUp } from '../follow-up.ts';
import { markReleased } from '../marks.ts';
import { masksOfCall, mayDropRows } from './asides.ts';
import { mediateCompletion } from './completion.ts';
import { shapeBlock, withheld } from './content.ts';
import { Conversation } from './conversation.ts';
import { usable } from './grants.ts';
import { isUnchanged } from './grounds.ts';
import { withoutUnreadBytes } from './inline-bytes.ts';
import { mediateFeatureList } from './lists.ts';
import { mediatePrompt, mediateResourceRead, mediateSubscribe, mediateUnsubscribe, serverOf } from './named.ts';

const UNATTENDED = { streams: false, answers: [] };

export type Mediate = (exchange: Exchange, call: Call) => Promise<Shaped>;

const BY_METHOD: ReadonlyMap<string, Mediate> = new Map([
  ['resources/read', mediateResourceRead],
  ['resources/subscribe', mediateSubscribe],
  ['resources/unsubscribe', mediateUnsubscribe],
  ['prompts/get', mediatePrompt],
  ['completion/complete', mediateCompletion],
]);

/**
 * Makes a call's session hear of it, and gives the function that mediates it: `mediateTool` with all that a server
 * says beside a result, or that of a feature.
 */
export function prepareCall(exchange: Exchange, request: McpRequest, call: Call, mediateTool: Mediate): Mediate {
  const { operation } = call;
  const isFeature = isFeatureResource(exchange.upstream.connector, operation.resource);
  const mediate = isFeature ? (BY_METHOD.get(operation.name) ?? mediateFeatureList) : mediateTool;
  if (isFeature && operation.action !== 'get') return mediate;
  // Nobody waits for an approved call, or for one that is made up.
  const client = exchange.approval || exchange.services.offline ? { ...request.client, ...UNATTENDED } : request.client;
  const conversation = new Conversation(exchange, { ...request, client }, call);
  if (exchange.relay) exchange.relay = { ...exchange.relay, listener: conversation.listener };
  return async (_, tapped) => {
    let shaped: Shaped | undefined;
    try {
      await askForLogs(exchange, request);
      const result = await mediate(exchange, tapped);
      await checkStillAllowed(exchange, call);
      shaped = isFeature ? result : await withBlocks(exchange, conversation, result);
      return shaped;
    } finally {
      await conversation.reporter.flush(shaped !== undefined);
    }
  };
}

/** Clients of 2026-07-28 share a session and each name a level, so the server is asked for all and we choose. */
async function askForLogs(exchange: Exchange, { client }: McpRequest): Promise<void> {
  const wanted = client.revision === MODERN && client.logLevel !== undefined && !exchange.services.offline;
  if (wanted && usable(exchange, 'Log', 'get')) await serverOf(exchange).setLogLevel('debug');
}

/** A call can outlast the bundle that shaped its result. */
async function checkStillAllowed(exchange: Exchange, call: Call): Promise<void> {
  if (exchange.approval || exchange.services.bundle() === exchange.bundle) return;
  const checking = followUp(
    exchange,
    call.operation.name,
    async (now) => isUnchanged(exchange, now, call) || undefined,
  );
  if (await checking.catch(() => false)) return;
  const done = call.operation.kind === 'write' ? 'The call was done. ' : '';
  const message = `${done}Policy has changed since the call began, so its result is withheld.`;
  throw new Fault('conflict', message, { why: 'policy has changed since the call began' });
}

async function withBlocks(exchange: Exchange, conversation: Conversation, result: Shaped): Promise<Shaped> {
  const { call } = conversation;
  const blocks = await shapeBlocks(exchange, conversation);
  const [record] = result.records;
  if (call.operation.from !== 'whole' || !isObject(record?.['data'])) return { ...result, blocks };
  const origin = { source: call.operation.name, patterns: masksOfCall(exchange, call) };
  return { ...result, blocks, records: [await withoutUnreadBytes(exchange, record, origin)] };
}

/** The blocks of a tool's result that are not text. In a list that can hide rows, even a notice could tell of one. */
async function shapeBlocks(exchange: Exchange, conversation: Conversation): Promise<PlacedBlock[]> {
  const { call, blocks, questionWithheld } = conversation;
  const { name: source, from } = call.operation;
  const isText = (raw: Json): boolean => member(raw, 'type') === 'text';
  const labelOf = (raw: Json): JsonObject | undefined =>
    from === 'whole' && isText(raw) ? annotationsOf(raw) : undefined;
  const isPlain = blocks.every((raw) => isText(raw) && !labelOf(raw));
  if ((isPlain && !questionWithheld) || mayDropRows(exchange, call)) return [];
  const origin = { source, patterns: from === 'none' ? undefined : masksOfCall(exchange, call) };
  const placed: PlacedBlock[] = [];
  let before = 0;
  for (const raw of blocks) {
    const annotations = origin.patterns && labelOf(raw);
    if (annotations) placed.push({ before, block: markReleased({ annotations }) });
    const block = isText(raw) ? void before++ : await shapeBlock(exchange, raw, origin);
    if (block) placed.push({ before, block });
  }
  return questionWithheld ? [...placed, { before, block: withheld('a question that the server asked') }] : placed;
}
