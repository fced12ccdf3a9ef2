import type { Api } from '../../call/api.ts';
import type { Call } from '../../call/call.ts';
import { wireType, type InputSource } from '../../connector/input.ts';
import type { Value } from '../../connector/model.ts';
import type { Argument, Operation } from '../../connector/operation.ts';
import { typed } from '../../connector/value.ts';
import type { Change } from '../../plan/write.ts';
import { member, type Json, type JsonObject } from '../../shape/json.ts';
import { canonicalJson } from '../../wire/canonical-json.ts';
import { badRequest } from '../../wire/fault.ts';
import { cite } from '../../wire/message.ts';
import { bindCall } from '../bind.ts';
import { readArguments } from './argument-values.ts';

/** One `tools/call` as a call. The same call is the same tool and arguments, whatever its id or revision. */
export function toolCall(api: Api, tool: Operation, value: Json | undefined, account: string | undefined): Call {
  const { given, input, inputSources } = readWithInputs(tool, value);
  const values: JsonObject = {};
  const changes: Change[] = [];
  const take = (argument: Argument, wire: Json | undefined): void => {
    const { key, members, writes, loose, role } = argument;
    if (wire === undefined) return;
    // Were an argument dropped after policy had read it as an input, the server would choose a value of its own.
    const required = argument.required || givesInput(argument);
    if (writes) changes.push({ ...writes, wire, key, required, inexact: loose && wire !== null });
    else values[key] = members ? {} : role === 'fields' ? namesIn(wire) : wire;
    for (const inner of members ?? []) take(inner, member(wire, inner.name));
  };
  for (const argument of tool.arguments) take(argument, member(given, argument.name));
  const call = bindCall(
    api,
    { operation: tool, arguments: values, input, changes, key: canonicalJson([tool.name, given]) },
    account,
  );
  return { ...call, inputSources };
}

/** The arguments as they are sent, and what policy reads of them. */
function readWithInputs(
  tool: Operation,
  value: Json | undefined,
): { given: JsonObject; input: Map<string, Value>; inputSources: InputSource[] } {
  const inputSources: InputSource[] = [];
  const found = new Map<string, Value[]>();
  const given = readArguments(tool.arguments, value, ({ name, input = '', inputType = 'string' }, wire) => {
    const read = typed(inputType === 'set' ? 'string' : wireType(inputType), wire);
    if (read === undefined || (inputType === 'set' && typeof wire !== 'string'))
      throw badRequest(`the argument ${cite(name)} is not a ${inputType}`);
    if (!found.get(input)?.push(read)) found.set(input, [read]);
    inputSources.push({ argument: name, input, text: String(read) });
  });
  const input = new Map<string, Value>();
  // An empty list gives no value, but it is a set.
  for (const { name, input: set, inputType } of tool.arguments)
    if (set !== undefined && inputType === 'set' && Array.isArray(given[name])) input.set(set, []);
  for (const [name, all] of found) {
    const [only] = all.length === 1 && tool.resource.inputs.get(name) !== 'set' ? all : [];
    input.set(name, only ?? all.map(String));
  }
  return { given, input, inputSources };
}

function givesInput({ input, inputsByKey, properties = [] }: Argument): boolean {
  return (input ?? inputsByKey) !== undefined || properties.some(givesInput);
}

function namesIn(wire: Json): string[] {
  const items = [wire].flat();
  if (!items.every((item) => typeof item === 'string')) throw badRequest('the fields must be given by name');
  return items.flatMap((item) => item.split(',')).flatMap((name) => name.trim() || []);
}
