// A reply that describes the backend's fields, such as those of Jira's screen for a new issue.
import type { Field, Resource } from '../connector/model.ts';
import type { Descriptions } from '../connector/operation.ts';
import { isObject, member, type Json } from '../shape/json.ts';
import { maskValue } from '../shape/mask-value.ts';
import { project, type Projector } from './project.ts';
import type { View } from '../shape/view.ts';
import { AS_IT_IS, presentIn, shapeRecord } from './shape-record.ts';
import { recordsOf } from '../wire/message.ts';
import type { Exchange } from './exchange.ts';
import { boundsOf, sightOf, staticPermissions } from './permissions.ts';

/** The record whose choices a description offers, such as a project, if the agent may get it. */
export interface ChoiceOwner {
  readonly id: Json | undefined;
  readonly view: View | undefined;
}

/**
 * A reply with only the descriptions that the agent may see. The name of a field that the connector leaves out can
 * itself be a secret.
 */
export function withVisibleDescriptions(
  exchange: Exchange,
  spec: Descriptions,
  reply: Json,
  owner: ChoiceOwner | undefined,
  projector: Projector,
): Json {
  const fields = describable(exchange, spec);
  const describe = (id: Json | undefined, given: Json | undefined): Json | undefined => {
    const field = typeof id === 'string' ? fields.get(id) : undefined;
    if (!field || !isObject(given)) return undefined;
    const choices = spec.choices.map((key) => [key, visibleChoices(exchange, spec, field, member(given, key), owner)]);
    return spec.show ? project({ ...given, ...Object.fromEntries(choices) }, spec.show, projector) : given;
  };
  const describeAll = (all: Json): Json =>
    isObject(all) && spec.resource !== undefined
      ? Object.fromEntries(
          Object.entries(all)
            .map(([id, one]) => [id, describe(id, one)])
            .filter(([, one]) => one),
        )
      : recordsOf(all)
          .map((one) => describe(member(one, spec.key), one))
          .filter(isObject);
  return spec.at.reduce((value, path) => changedAt(value, path, describeAll), reply);
}

/** By the backend's id: every declared field, or those of one resource that the agent can ever see or write. */
function describable(exchange: Exchange, { resource, action }: Descriptions): Map<string, Field> {
  const { connector, codec } = exchange.upstream.dialect.api;
  const usable = (of: Resource): Field[] => {
    const [get, write] = ['get', action].map((one) => staticPermissions(exchange.slice(one, of)));
    return [...of.fields.values()].filter(
      (field) =>
        field.holder === undefined &&
        ((get && sightOf(get, field) !== 'none') || (write && field.write && boundsOf(write, field))),
    );
  };
  const fields =
    resource === undefined
      ? [...connector.resources.values()].flatMap((one) => [...one.fields.values()])
      : usable(exchange.resource(resource));
  const idsOf = (field: Field): readonly string[] => [codec.fieldId(field) ?? (field.always ? field.query : [])].flat();
  return new Map(fields.flatMap((field) => idsOf(field).map((id) => [id, field] as const)));
}

/** The values that a field can take, unless they could tell of a hidden record or user, or the field can be masked. */
function visibleChoices(
  exchange: Exchange,
  { resource: name }: Descriptions,
  field: Field,
  choices: Json | undefined,
  owner: ChoiceOwner | undefined,
): Json | undefined {
  const { shape, embeds, refersTo } = field;
  if (choices === undefined || embeds.length > 0 || (shape.kind === 'object' && shape.personal)) return undefined;
  const resource = exchange.resource(name);
  const strictest = staticPermissions(exchange.slice('get', resource))?.strictest;
  if (strictest?.masks.has(field.name)) return undefined;
  const own = (strictest && exchange.view(resource, strictest).get(field.name)?.patterns) ?? [];
  if (!refersTo) return maskValue(choices, own);
  if (refersTo.field === undefined) {
    const { id, view } = owner ?? {};
    if (!view || id === undefined || !Array.isArray(choices)) return undefined;
    const itself = recordsOf(choices).filter((one) => one['id'] === id);
    return itself.map((one) => shapeRecord(one, presentIn(view, one), AS_IT_IS));
  }
  const holder = owner?.view?.get(refersTo.field);
  return holder && !holder.mask ? maskValue(choices, [...own, ...holder.patterns]) : undefined;
}

/** A copy with `change` applied to what is at a path. Arrays on the way are passed through. */
function changedAt(value: Json, [key, ...rest]: readonly string[], change: (found: Json) => Json): Json {
  if (key === undefined) return change(value);
  if (Array.isArray(value)) return value.map((one) => changedAt(one, [key, ...rest], change));
  const inner = member(value, key);
  return isObject(value) && inner !== undefined && inner !== null
    ? { ...value, [key]: changedAt(inner, rest, change) }
    : value;
}
