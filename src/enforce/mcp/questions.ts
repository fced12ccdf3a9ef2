// A server's question is a read for the agent, and the agent's answer is a write. Both are written anew.
import { BARE_CALL } from '../../call/call.ts';
import type { QuestionKind, ServerMessage } from '../../call/mcp.ts';
import type { Released } from '../../call/protocol.ts';
import { readFilled, readForm } from '../../codecs/mcp/forms.ts';
import { featureOperation } from '../../codecs/mcp/operations.ts';
import { listOf, numbersOf, ROLES, textsOf } from '../../codecs/mcp/records.ts';
import { FEATURE_TYPES } from '../../connector/features.ts';
import { allArguments, type Operation } from '../../connector/operation.ts';
import { fold } from '../../plan/spelling.ts';
import { isObject, member, textsIn, valueAt, type Json, type JsonObject } from '../../shape/json.ts';
import { maskValue, valueHoldsPlaceholder } from '../../shape/mask-value.ts';
import type { Pattern } from '../../shape/patterns.ts';
import { badRequest, badUpstream, denied } from '../../wire/fault.ts';
import { printJson } from '../../wire/json.ts';
import { objectOf } from '../../wire/message.ts';
import type { Exchange } from '../exchange.ts';
import { markReleased } from '../marks.ts';
import { boundsOf } from '../permissions.ts';
import { distinct } from '../row.ts';
import { isUnconditional } from './asides.ts';
import { releaseText, shapeMessages, type Origin } from './content.ts';
import { mayAnswer, patternsOn } from './grants.ts';
import { passNamed } from './named.ts';
import { passAside } from './notifications.ts';

export const QUESTIONS: ReadonlyMap<string, QuestionKind> = new Map([
  ['sampling/createMessage', 'sampling'],
  ['elicitation/create', 'elicitation'],
]);

/** Where a question comes from. `operations` are those whose calls an answer could steer. */
export interface Asker extends Origin {
  readonly operations: readonly Operation[];
}

/** A question as the agent was shown it. */
export interface Question {
  readonly kind: QuestionKind;
  readonly method: string;
  readonly params: Released<JsonObject>;
  readonly source: string;
  /** The answer may end up in a write. */
  readonly writes: boolean;
}

/** Throws a `Fault` if the agent may not be asked. */
export async function shapeQuestion(
  exchange: Exchange,
  { method, params }: ServerMessage,
  asker: Asker,
): Promise<Question> {
  const { source, operations } = asker;
  const kind = QUESTIONS.get(method);
  const view = kind && mayAnswer(exchange, kind) && (await passAside(exchange, FEATURE_TYPES[kind], 'get', { source }));
  const own = view && patternsOn(view, 'text');
  if (!own) throw denied('the agent may not be asked this');
  if (!asker.patterns) throw denied('the question could tell of what policy hides');
  const patterns = distinct(own, asker.patterns);
  const shaped =
    kind === 'sampling' ? await shapeSampling(exchange, params, source, patterns) : shapeElicitation(params, patterns);
  const checked = operations.filter((operation) => !isUnconditional(exchange, operation));
  if (!checked.every((operation) => onlyConfirms(shaped, operation)))
    throw denied('the answer could get round a rule on the call');
  await releaseText(exchange, exchange.resource(FEATURE_TYPES[kind]));
  const writes = operations.some((operation) => operation.kind === 'write');
  return { kind, method, params: markReleased(shaped), source, writes };
}

/** The answer as the server may have it. Throws a `Fault` if the agent may not give it. */
export async function shapeAnswer(exchange: Exchange, question: Question, result: JsonObject): Promise<JsonObject> {
  const { kind, source, params, writes } = question;
  const { action } = result;
  if (kind === 'elicitation' && (action === 'decline' || action === 'cancel')) return { action };
  if (kind === 'elicitation' && action !== 'accept') throw badRequest('`action` must be accept, decline or cancel');
  const given =
    kind === 'sampling'
      ? readSample(result)
      : readFilled(valueAt(params, ['requestedSchema', 'properties']), result['content']);
  if (writes && valueHoldsPlaceholder(given))
    throw badRequest("the answer holds a mask's placeholder, and saving it would destroy the original text");

  if (!mayAnswer(exchange, kind)) throw denied('the agent may no longer answer this');
  const resource = exchange.resource(FEATURE_TYPES[kind]);
  const { decision } = exchange;
  decision.resource = resource.name;
  const text = kind === 'sampling' ? textsIn(given).join('\n') : printJson(given).toString();
  const operation = featureOperation(question.method, 'answer', resource);
  const call = { ...BARE_CALL, operation, fixed: new Map([['source', source]]), input: new Map([['answer', text]]) };
  const view = await passNamed(exchange, call, ['answer', 'get']);
  const [field, patterns, strictest] = [
    resource.fields.get('answer'),
    patternsOn(view, 'answer'),
    decision.plan?.restriction,
  ];
  if (!field || !patterns || !strictest || !boundsOf({ loosest: [strictest], strictest }, field))
    throw exchange.denial({
      why: '`answer` may not be written',
      cause: 'You may not write `answer`.',
      matches: decision.matches,
    });
  if (patterns.length > 0 && valueAt(given, ['content', 'data']) !== undefined)
    throw denied('masks cannot read the answer', 'Masks cannot read an answer that is not text.');
  const masked = objectOf(maskValue(given, patterns));
  return kind === 'sampling' ? masked : { action, content: masked };
}

/** `includeContext` is left out: with it the server would get what the agent has read from others. */
async function shapeSampling(
  exchange: Exchange,
  params: JsonObject,
  source: string,
  patterns: readonly Pattern[],
): Promise<JsonObject> {
  const { maxTokens, temperature } = numbersOf(params, 'maxTokens', 'temperature');
  if (maxTokens === undefined || params['tools'] !== undefined)
    throw badUpstream('the request for sampling is not supported');
  const { modelPreferences: wishes, stopSequences: stops } = params;
  const hints = listOf(member(wishes, 'hints')).map((hint) => maskValue(textsOf(hint, 'name'), patterns));
  const priorities = numbersOf(wishes, 'costPriority', 'speedPriority', 'intelligencePriority');
  return {
    messages: await shapeMessages(exchange, listOf(params['messages']), { source, patterns }),
    ...objectOf(maskValue(textsOf(params, 'systemPrompt'), patterns)),
    stopSequences: Array.isArray(stops)
      ? maskValue(
          stops.filter((one) => typeof one === 'string'),
          patterns,
        )
      : undefined,
    modelPreferences: isObject(wishes) ? { hints, ...priorities } : undefined,
    maxTokens,
    temperature,
  };
}

/** Only a form. What a user gives to a URL would not pass the proxy. */
function shapeElicitation(
  { mode = 'form', message, requestedSchema }: JsonObject,
  patterns: readonly Pattern[],
): JsonObject {
  const form = readForm(requestedSchema);
  if (mode !== 'form' || typeof message !== 'string' || !form) throw badUpstream('the elicitation is no form');
  // A default is masked as the value of its field is, which for `password` is whatever it holds.
  const properties = Object.entries(form.properties).map(([name, property]): [string, Json] => {
    const usual = { [name]: member(property, 'default') ?? null };
    return [name, { ...objectOf(property), ...(maskValue(usual, patterns) !== usual && { default: undefined }) }];
  });
  return objectOf(
    maskValue({ message, requestedSchema: { ...form, properties: Object.fromEntries(properties) } }, patterns),
  );
}

/** Whether a question takes only yes or no, and for nothing that the connector knows by name. */
function onlyConfirms(params: JsonObject, { resource, arguments: declared }: Operation): boolean {
  const properties = valueAt(params, ['requestedSchema', 'properties']);
  const known = [
    ...resource.fields.keys(),
    ...resource.inputs.keys(),
    ...allArguments(declared).map(({ name }) => name),
  ];
  const isFlag = ([name, property]: [string, Json | undefined]): boolean =>
    member(property, 'type') === 'boolean' && !known.some((one) => fold(one) === fold(name));
  return isObject(properties) && Object.entries(properties).every(isFlag);
}

function readSample(result: JsonObject): JsonObject {
  const [block, ...others] = [result['content'] ?? null].flat();
  const type = member(block, 'type');
  const keys = type === 'text' ? ['text'] : type === 'image' || type === 'audio' ? ['data', 'mimeType'] : [];
  const [content, rest] = [textsOf(block, ...keys), textsOf(result, 'model', 'stopReason')];
  const role = ROLES.find((one) => one === result['role']);
  if (
    keys.length === 0 ||
    keys.some((key) => content[key] === undefined) ||
    others.length > 0 ||
    !role ||
    !('model' in rest)
  )
    throw badRequest('the answer must have a `role`, a `model`, and one block of text, image or audio');
  return { role, content: { type, ...content }, ...rest };
}
