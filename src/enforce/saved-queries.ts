// The backend would run a saved query unchecked. So its text is fetched, and is checked as if the agent had written it.
import { NO_VALUES, treeOf, type Call } from '../call/call.ts';
import type { Resource } from '../connector/model.ts';
import { readField } from '../connector/value.ts';
import { badRequest, Fault } from '../wire/fault.ts';
import { cite } from '../wire/message.ts';
import { NoSuchValue } from './choices.ts';
import type { Exchange } from './exchange.ts';
import { recordRelease } from './history.ts';
import { markChecked } from './marks.ts';
import { planGets } from './records.ts';
import { maskFires } from './shape-record.ts';
import { decidingFields } from './visible-records.ts';

/** For one call, with those that the saved queries name in turn. */
const MAX_SAVED = 10;

/** Runs the call with the conditions of each saved query in the place of its name. */
export async function withSavedQueries<T>(exchange: Exchange, call: Call, run: (call: Call) => Promise<T>): Promise<T> {
  const { language, connector } = exchange.upstream.dialect.api;
  let { filter } = call;
  /** The agent's own query, and then each saved one. */
  const sources: { id?: string; text: string }[] = [{ text: filter?.saved?.within.text ?? '' }];
  for (let count = 0; filter?.saved; count++) {
    const { id, resource: name, field } = filter.saved;
    const resource = connector.resources.get(name);
    if (!resource || !language?.inline || exchange.screen(exchange.slice('get', resource), NO_VALUES).gate === 'deny')
      throw badRequest(`a saved filter needs \`get\` on \`${name}\`; write its conditions in the query`);
    if (count === MAX_SAVED) throw badRequest(`a query can use at most ${MAX_SAVED} saved filters`);
    const text = await readSaved(exchange, call, resource, field, id);
    sources.push({ id, text });
    filter = language.inline(filter.saved, text);
  }
  try {
    return await run({ ...call, filter });
  } catch (thrown) {
    if (!(thrown instanceof NoSuchValue)) throw thrown;
    const { id } = sources.find(({ text }) => language?.valuesNamed?.(text).includes(thrown.text)) ?? {};
    if (id === undefined) throw thrown;
    const what = `The filter ${cite(id)} names a value of ${cite(thrown.name)} that does not exist, or that you may not see.`;
    throw new Fault('bad_request', `${what} Write your own conditions.`, { why: thrown.why });
  }
}

async function readSaved(
  exchange: Exchange,
  call: Call,
  resource: Resource,
  name: string,
  id: string,
): Promise<string> {
  const field = resource.fields.get(name);
  const fields = treeOf([...decidingFields(exchange, resource), ...(field ? [field] : [])]);
  const [record] = await exchange.source.getMany(markChecked(call), resource, [{ id }], fields);
  const [plan] = await planGets(exchange, resource, NO_VALUES, [record]);
  if (!record || plan?.gate !== 'permit')
    throw badRequest(`the filter ${cite(id)} does not exist, or you may not see it`);
  const visibility = exchange.view(resource, plan.restriction).get(name);
  const text = visibility && !visibility.mask && readField(visibility.field, record.raw);
  if (!visibility || typeof text !== 'string' || maskFires(record.raw, visibility)) {
    const cause = `The conditions of the filter ${cite(id)} are hidden or masked for you, so write your own.`;
    throw exchange.denial({ why: `\`${name}\` of a saved filter is hidden`, cause });
  }
  await recordRelease(exchange, () => [visibility.field]);
  return text;
}
