import { FEATURE_TYPES, featureActions, type FeatureType } from '../../connector/features.ts';
import type { Connector, Resource } from '../../connector/model.ts';
import { BARE_OPERATION, plainArgument, type Operation, type Paging } from '../../connector/operation.ts';

/** The most resources or prompts in one page. */
export const LIST_PAGE = 10_000;

const PAGING: Paging = {
  cursor: { ...plainArgument('body', 'cursor'), role: 'paging' },
  first: 0,
  defaultSize: LIST_PAGE,
  maxSize: LIST_PAGE,
  fullSize: 1,
  reply: new Map(),
};

/** The resource that a feature adds, if the connector has the features for this action on it. */
export function featureResource(connector: Connector, type: FeatureType, action: string): Resource | undefined {
  return featureActions(connector.features).get(type)?.includes(action) ? connector.resources.get(type) : undefined;
}

export function isFeatureResource({ features }: Connector, { name }: Resource): boolean {
  return Object.entries(FEATURE_TYPES).some(
    ([feature, type]) => type === name && features.some((one) => one === feature),
  );
}

/** A method of MCP as an operation on a feature's resource. Its call's arguments are the method's parameters. */
export function featureOperation(method: string, action: string, resource: Resource): Operation {
  const isList = action === 'list';
  return {
    ...BARE_OPERATION,
    name: method,
    kind: isList ? 'list' : 'get',
    action,
    resource,
    // A prompt's error says which argument is wrong.
    showsErrors: method === 'prompts/get',
    paging: isList ? PAGING : undefined,
  };
}
