// A query that names a status or a priority which does not exist is an error, where the agent can list those that do.
import { BARE_CALL, type CheckedCall } from '../call/call.ts';
import type { NamedValue } from '../call/query.ts';
import type { Operation } from '../connector/operation.ts';
import { toTexts } from '../connector/spelling.ts';
import { valueAt, type JsonObject } from '../shape/json.ts';
import { Fault } from '../wire/fault.ts';
import { cite, recordsOf } from '../wire/message.ts';
import { Owners } from './belongs-to.ts';
import type { Exchange } from './exchange.ts';
import { markChecked } from './marks.ts';

const REMEMBERED_MS = 60_000;

interface Remembered {
  readonly names: ReadonlySet<string>;
  readonly until: number;
}

/** By upstream and list: the names and ids of the values that belong to the whole site, and until when that is believed. */
const siteWide = new WeakMap<WeakKey, Map<string, Remembered>>();

/** The operation that lists the values which a term chooses from. */
export function listOf({ upstream }: Exchange, { chosen }: NamedValue): Operation | undefined {
  return chosen && upstream.dialect.api.operations.find(({ valuesOf }) => valuesOf === chosen.field);
}

/** Whether the agent can list all the values that a term chooses from, so that the backend's refusal of one hides nothing. */
export function isOpenChoice(exchange: Exchange, value: NamedValue): boolean {
  const operation = listOf(exchange, value);
  return operation !== undefined && !operation.belongsTo;
}

/**
 * The values that the agent does not find in their list, of those lists that leave some out. The backend cannot be
 * left to refuse them, as it takes a value that only a hidden record has, such as the status of a hidden project.
 */
export async function unlisted(
  exchange: Exchange,
  call: CheckedCall,
  values: readonly NamedValue[],
): Promise<NamedValue[]> {
  const found: NamedValue[] = [];
  for (const operation of new Set(values.map((value) => listOf(exchange, value)))) {
    if (!operation?.belongsTo) continue;
    const { belongsTo } = operation;
    const lists = siteWide.get(exchange.connection) ?? new Map<string, Remembered>();
    const known = lists.get(operation.name);
    const isKnown = (value: NamedValue): boolean =>
      known !== undefined && known.until > performance.now() && known.names.has(textOf(value));
    const asked = values.filter((value) => listOf(exchange, value) === operation && !isKnown(value));
    if (asked.length === 0) continue;

    const items = await fetchList(exchange, call, operation);
    if (!items) continue;
    const names = new Set(items.filter((one) => belongsTo.ids.every((at) => !valueAt(one, at))).flatMap(namesOf));
    siteWide.set(exchange.connection, lists.set(operation.name, { names, until: performance.now() + REMEMBERED_MS }));
    const owners = new Owners(exchange, call);
    for (const value of asked.filter((one) => !names.has(textOf(one)))) {
      const namesakes = items.filter((one) => namesOf(one).includes(textOf(value)));
      if (!(await owners.of(belongsTo, namesakes)).some(Boolean)) found.push(value);
    }
  }
  return found;
}

/** The 400 for a value that is missing or hidden. */
export class NoSuchValue extends Fault {
  readonly text: string;
  /** The field, by its name in the query language. */
  readonly name: string;

  constructor(message: string, why: string, { text, name }: { text: string; name: string }) {
    super('bad_request', message, { why });
    this.text = text;
    this.name = name;
  }
}

export function noSuchValue(exchange: Exchange, value: NamedValue): Fault {
  const { field, text = '' } = value.chosen ?? {};
  const [name = '', route] = [field?.query[0], listOf(exchange, value)?.segments.join('/')];
  const help = route === undefined ? ', or you may not see it' : `. GET ${route} lists the values`;
  const message = `The value ${cite(text)} does not exist for the field ${cite(name)}${help}.`;
  return new NoSuchValue(message, `the query names an unknown value of \`${field?.name}\``, { text, name });
}

/** Without the list, a value that does not exist gives no rows, as a hidden one does. That is a true answer too. */
async function fetchList(
  { source }: Exchange,
  { base }: CheckedCall,
  operation: Operation,
): Promise<JsonObject[] | undefined> {
  try {
    const { raw } = await source.info(markChecked({ ...BARE_CALL, operation, base }), true);
    return recordsOf(valueAt(raw, operation.result ?? []));
  } catch (thrown) {
    if (thrown instanceof Fault) return undefined;
    throw thrown;
  }
}

/** The texts by which a query can name an item, in lower case. */
export function namesOf(item: JsonObject): string[] {
  return [item['id'], item['key'], item['name']].flatMap(toTexts).map((one) => one.toLowerCase());
}

export function textOf({ chosen }: NamedValue): string {
  return chosen?.text.toLowerCase() ?? '';
}
