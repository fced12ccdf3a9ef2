import { isObject, member, type Json, type JsonObject } from '../../shape/json.ts';
import { badUpstream } from '../../wire/fault.ts';
import type { Outcome } from '../json-rpc-client.ts';
import type { ActiveCall } from './active-call.ts';
import { serverFailure } from './faults.ts';
import { MAX_QUESTIONS } from './inbox.ts';
import { pause, unlessAborted } from './pause.ts';

/** The wait before a request is repeated for a server that asks nothing, and only wants to be asked again. */
const POLL_MS = 250;

/** In 2026-07-28 a server asks by a result of type `input_required`, and the request is made again with the answers. */
export async function withInput(
  call: ActiveCall,
  first: Outcome,
  again: (input: JsonObject) => Promise<Outcome>,
): Promise<Outcome> {
  let outcome = first;
  while (outcome.result?.['resultType'] === 'input_required') {
    const { inputRequests, requestState } = outcome.result;
    const questions = Object.entries(isObject(inputRequests) ? inputRequests : {});
    if (questions.length === 0 && requestState === undefined) break;
    if (questions.length > MAX_QUESTIONS) throw badUpstream(`the server asked more than ${MAX_QUESTIONS} questions`);
    const answers: [string, JsonObject][] = [];
    for (const [key, question] of questions) answers.push([key, await answerTo(call, question)]);
    if (answers.length === 0) await pause(POLL_MS, call.signal);
    outcome = await again({ requestState, ...(answers.length > 0 && { inputResponses: Object.fromEntries(answers) }) });
  }
  return outcome;
}

/** That revision has no way to answer with an error, so a question that is refused ends the call. */
async function answerTo(call: ActiveCall, question: Json | undefined): Promise<JsonObject> {
  const [method, params] = [member(question, 'method'), member(question, 'params')];
  const refused = serverFailure('asked for input that it cannot be given');
  const { onRequest } = call.handlers;
  if (!onRequest || typeof method !== 'string') throw refused;
  const answer = onRequest({ method, params: isObject(params) ? params : {} }, call.signal);
  return call.whileAsking(unlessAborted(answer, call.signal)).catch(() => {
    call.signal.throwIfAborted();
    throw refused;
  });
}
