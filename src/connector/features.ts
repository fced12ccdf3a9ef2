// What an MCP server has besides tools. A connector names those that it mediates in `features`.

export const FEATURES = [
  'resources',
  'subscriptions',
  'prompts',
  'completion',
  'list_changed',
  'logging',
  'progress',
  'media',
  'sampling',
  'elicitation',
] as const;

export type Feature = (typeof FEATURES)[number];

/** The resource that a feature adds for policy, as `connectors/dialects/mcp.yaml` declares it. */
export const FEATURE_TYPES = {
  resources: 'Resource',
  prompts: 'Prompt',
  logging: 'Log',
  progress: 'Progress',
  media: 'Media',
  sampling: 'Sampling',
  elicitation: 'Elicitation',
} as const satisfies Partial<Record<Feature, string>>;

export type FeatureType = (typeof FEATURE_TYPES)[keyof typeof FEATURE_TYPES];

/** Each action on such a resource, and the feature that brings it. */
const ACTIONS_ON: Readonly<Record<FeatureType, Readonly<Record<string, Feature>>>> = {
  Resource: {
    list: 'resources',
    get: 'resources',
    download: 'resources',
    subscribe: 'subscriptions',
    complete: 'completion',
  },
  Prompt: { list: 'prompts', get: 'prompts', complete: 'completion' },
  Log: { get: 'logging' },
  Progress: { get: 'progress' },
  Media: { download: 'media' },
  Sampling: { get: 'sampling', answer: 'sampling' },
  Elicitation: { get: 'elicitation', answer: 'elicitation' },
};

/** The resources that these features add, each with its actions. */
export function featureActions(features: readonly unknown[]): Map<string, string[]> {
  const added = Object.entries(FEATURE_TYPES).filter(([feature]) => features.includes(feature));
  const actionsOn = (type: FeatureType): string[] =>
    Object.entries(ACTIONS_ON[type]).flatMap(([action, feature]) => (features.includes(feature) ? action : []));
  return new Map(added.map(([, type]) => [type, actionsOn(type)]));
}
