import type { Settings } from '../call/api.ts';
import { ROOT, type Argument, type Base, type Operation } from '../connector/operation.ts';
import { parameterOf } from '../connector/route.ts';
import { toTexts } from '../connector/spelling.ts';
import { isObject, member, type Json } from '../shape/json.ts';
import { BackendFault, badUpstream, Fault, notFound } from '../wire/fault.ts';
import { header, type UpstreamRequest, type UpstreamResponse } from '../wire/http.ts';
import { jsonOrText, parseUpstreamJson } from '../wire/json.ts';
import { isSuccess, jsonRequest, upstreamFault } from '../wire/message.ts';
import { printTarget } from '../wire/target.ts';
import type { Answer, Binding, Outbound } from './binding.ts';
import { bodyOf, sentValue } from './body.ts';

/** Servers limit a URL to about 8 KiB. */
const MAX_GET_BYTES = 6000;
/** Moved or gone. Told apart from 404, these would show that a hidden record once had this name. */
const ELSEWHERE = [301, 307, 308, 410];

/** Operations as plain HTTP requests. */
export function httpBinding(settings: Settings): Binding {
  const headers = ({ method, path, headers: own, body }: UpstreamRequest): UpstreamRequest => ({
    method,
    path,
    headers: Object.assign({}, own, settings.headers),
    body,
  });
  return {
    vague: false,
    request: (outbound) => headers(requestFor(outbound)),
    send: async (operation, request, backend) => answerOf(operation, request, await backend.send(request), settings),
  };
}

/** The agent's base, if the operation is served there too. */
export function baseFor({ bases }: Operation, wanted: Base | undefined): Base {
  return wanted && bases.includes(wanted) ? wanted : (bases[0] ?? ROOT);
}

function requestFor(outbound: Outbound): UpstreamRequest {
  const { operation, values } = outbound;
  const { methods, kind } = operation;
  const wanted = outbound.method ?? 'GET';
  const method = operation.upstreamMethod ?? (methods.includes(wanted) ? wanted : (methods[0] ?? wanted));
  const inBody = ({ place }: Argument): boolean =>
    place === 'body' || (place === 'any' && method === 'POST' && kind !== 'write');

  const query = operation.arguments.filter((one) => one.place !== 'path' && !inBody(one));
  const target = targetOf(outbound, query);
  if (
    method === 'GET' &&
    target.length > MAX_GET_BYTES &&
    methods.includes('POST') &&
    query.some(({ place }) => place === 'any')
  ) {
    return requestFor({ ...outbound, method: 'POST' });
  }
  const declared = method === 'GET' ? [] : operation.arguments.filter(inBody);
  return jsonRequest(method, target, declared.length > 0 ? bodyOf(declared, values) : outbound.body);
}

function targetOf({ operation, values, base }: Outbound, declared: readonly Argument[]): string {
  const query: [string, string][] = [];
  for (const argument of declared) {
    const { name, separator } = argument;
    const texts = toTexts(sentValue(argument, values));
    if (separator !== undefined && texts.length > 0) query.push([name, texts.join(separator)]);
    else for (const text of texts) query.push([name, text]);
  }
  const filled = operation.segments.map((segment) => {
    const name = parameterOf(segment);
    return name === undefined ? segment : toTexts(values[`path ${name}`]).join();
  });
  const target = printTarget([...baseFor(operation, base).upstream, ...filled], query);
  return operation.trailingSlash ? target.replace(/\?|$/, '/$&') : target;
}

function answerOf(
  { kind }: Operation,
  request: UpstreamRequest,
  response: UpstreamResponse,
  settings: Settings,
): Answer {
  const { status, headers, body } = response;
  const json = (): Json => {
    const value = parseUpstreamJson(body);
    // ServiceNow answers 200 to a transaction that runs out of time, with an error after the rows that it got to.
    const failure = settings.failureKey === undefined ? undefined : member(value, settings.failureKey);
    if (failure !== undefined && !(Array.isArray(failure) && failure.length === 0))
      throw badUpstream('the backend sent an error with a success status');
    return value;
  };
  const fault = isSuccess(status) ? undefined : faultOf(request, response, settings);
  if (!fault && kind === 'write' && body.length > 0) checkWritten(response, settings.strict ? json : undefined);
  return { status, headers, fault, empty: status === 204 || body.length === 0, json };
}

/** Nothing may read a write's reply, so it is checked here. A sign-in page has status 200 too. */
function checkWritten(response: UpstreamResponse, read: (() => Json) | undefined): void {
  if (isWebPage(response)) throw badUpstream('the backend answered a write with a web page');
  read?.();
}

function faultOf({ path }: UpstreamRequest, response: UpstreamResponse, settings: Settings): Fault {
  const { strict, faultyFields, causes = {} } = settings;
  const { status, headers, body } = response;
  const why = `the backend answered ${status}`;
  // A redirect to the same path, as from http to https, is a mistake in the upstream's URL.
  if (!strict && ELSEWHERE.includes(status) && !header(headers, 'location')?.endsWith(path)) return notFound(why);
  if (strict && (status === 403 || status === 404) && isWebPage(response)) return badUpstream(`${why} with a web page`);
  const { code, message } = upstreamFault(status);
  // Only these say what is wrong with a request. Any other text could tell a hidden record from a missing one.
  if (code !== 'bad_request' && code !== 'conflict' && code !== 'forbidden') return upstreamFault(status);
  const value = jsonOrText(body);
  const faulty = faultyFields === undefined ? undefined : member(value, faultyFields);
  const known = Object.entries(causes).flatMap(([words, cause]) => (body.includes(words) ? cause : []));
  const fault = new Fault(code, [message, ...known].join(' '), { why });
  return new BackendFault(fault, value, isObject(faulty) ? Object.keys(faulty) : []);
}

function isWebPage({ body }: UpstreamResponse): boolean {
  return /^\W*(<\?xml[^>]*>\s*)?<(!doctype html|!--|html|head|body|script|meta)/i.test(body.toString('utf8', 0, 512));
}
