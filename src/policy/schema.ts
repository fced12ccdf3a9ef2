import type { SchemaJson, Type, TypeOfAttribute } from '@cedar-policy/cedar-wasm/nodejs';
import { hasNormalForm, partsOf } from '../connector/input.ts';
import { isAttribute, type Connector, type InputType, type Resource } from '../connector/model.ts';
import type { AttributeType } from './principal.ts';

export const PRINCIPAL_TYPE = 'Agent';

type Typed = readonly [name: string, type: InputType | AttributeType];

/** An action that changes nothing has no `context.after`. */
export function hasAfter(action: string): boolean {
  return !['list', 'get', 'filter_record'].includes(action);
}

/** The Cedar schema of one upstream, for a tier with these counters. */
export function cedarSchema(
  connector: Connector,
  attributes: ReadonlyMap<string, AttributeType>,
  counters: readonly string[],
): SchemaJson<string> {
  const resources = [...connector.resources.values()];
  const shared = {
    input: record(agreed(resources.flatMap(inputsOf)), false),
    now: cedarType('datetime'),
    hour: cedarType('long'),
    weekday: cedarType('long'),
    history: record(counters.map((name) => [name, 'long'])),
  };
  const after = record(agreed(resources.flatMap(attributesOf)));
  const appliesTo = (action: string) => ({
    principalTypes: [PRINCIPAL_TYPE],
    resourceTypes: resources.map(({ name }) => name),
    context: { type: 'Record' as const, attributes: hasAfter(action) ? { ...shared, after } : shared },
  });
  return {
    '': {
      entityTypes: {
        [PRINCIPAL_TYPE]: { shape: record([...attributes]) },
        ...Object.fromEntries(resources.map((resource) => [resource.name, { shape: record(attributesOf(resource)) }])),
      },
      actions: Object.fromEntries(connector.actions.map((action) => [action, { appliesTo: appliesTo(action) }])),
    },
  };
}

/** The schema with a context for these actions alone. Cedar spends most of a validation on reading the contexts. */
export function withContextFor(schema: SchemaJson<string>, kept: readonly string[]): SchemaJson<string> {
  const { entityTypes = {}, actions = {} } = schema[''] ?? {};
  const entries = Object.entries(actions).map(([name, action]) => {
    const { principalTypes = [], resourceTypes = [] } = action.appliesTo ?? {};
    return [name, kept.includes(name) ? action : { appliesTo: { principalTypes, resourceTypes } }] as const;
  });
  return { '': { entityTypes, actions: Object.fromEntries(entries) } };
}

/** The names and types in `context.input` for a resource. */
export function inputsOf({ fields, inputs }: Resource): Typed[] {
  const written = [...fields.values()].filter(({ name, write }) => write && !hasNormalForm(inputs.get(name)));
  return [['limit', 'long'], ...written.map(({ name, type }): Typed => [name, type]), ...inputs];
}

function attributesOf({ fields }: Resource): Typed[] {
  return [...fields.values()].filter(isAttribute).map(({ name, type }) => [name, type]);
}

/** Cedar has one context for an action, whatever the resource, so a name that has two types can have no place in it. */
function agreed(all: readonly Typed[]): Typed[] {
  const kind = ([, type]: Typed): string => (partsOf(type).length > 0 ? type : cedarType(type).type);
  const byName = new Map<string, Typed[]>();
  for (const one of all) byName.set(one[0], [...(byName.get(one[0]) ?? []), one]);
  return all.filter((one) => byName.get(one[0])?.every((other) => kind(one) === kind(other)));
}

function record(members: readonly Typed[], required = true): Type<string> {
  const attribute = (type: Typed[1]): TypeOfAttribute<string> => ({ ...cedarType(type), required });
  return { type: 'Record', attributes: Object.fromEntries(members.map(([name, type]) => [name, attribute(type)])) };
}

function cedarType(type: Typed[1]): Type<string> {
  switch (type) {
    case 'long':
      return { type: 'Long' };
    case 'boolean':
      return { type: 'Boolean' };
    case 'datetime':
      return { type: 'Extension', name: 'datetime' };
    case 'set':
      return { type: 'Set', element: { type: 'String' } };
    case 'set of longs':
      return { type: 'Set', element: { type: 'Long' } };
    case 'url':
    case 'email':
      return record(partsOf(type));
    default:
      return { type: 'String' };
  }
}
