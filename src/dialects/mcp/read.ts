import type { Field } from '../../connector/model.ts';
import type { JsonObject } from '../../shape/json.ts';
import type { Backend, ReadCall } from '../call.ts';
import { denied } from '../fault.ts';
import { baseArguments } from './arguments.ts';
import { lookUpFor, recordCall, toolFailed, type Invocation } from './invocation.ts';
import { recordIn, recordResult } from './result.ts';

export function readCall(invocation: Invocation): ReadCall {
  const { tool, reply } = invocation;
  // To get a record by a hidden field would be to test guesses at it.
  const guessed = tool.ids.map(({ identifies }) => identifies).find((field) => !field?.always);
  return {
    ...recordCall(invocation),
    kind: 'read',
    bulk: false,
    needs: guessed ?? tool.result.field,
    fetch: async (fields, backend) => [(await fetchRecord(invocation, fields, backend)) ?? []].flat(),
    reply: ([record]) => reply(recordResult(tool, record)),
  };
}

async function fetchRecord(
  invocation: Invocation,
  fields: readonly Field[],
  backend: Backend,
): Promise<JsonObject | undefined> {
  const { tool, given, session, caller } = invocation;
  const { stored } = caller.slice('get', tool.resource);
  const lookUp = tool.result.field && lookUpFor(invocation);
  const others = fields.filter((field) => field !== tool.result.field);
  if (tool.result.field && !lookUp && stored.some((field) => field !== tool.result.field)) {
    throw denied('the rules read the record, and the connector cannot look it up');
  }
  const known = lookUp ? await lookUp(others, backend) : {};
  if (!known) return undefined;
  const result = await session.callTool(backend, tool, baseArguments(tool, given, fields));
  // Where a record can be hidden, any failure must read as that does.
  if (!result && tool.ids.length === 0 && stored.length === 0) throw toolFailed();
  return result && recordIn(tool, result, known);
}
