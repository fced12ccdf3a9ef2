import { FEATURES, type Feature } from '../../connector/features.ts';
import { isObject, valueAt, type JsonObject } from '../../shape/json.ts';

/**
 * The `features` of a draft. A server does not say whether its tools report progress, ask questions, or return images
 * and resources, so those are always drafted. Each stays off until policy permits it.
 */
export function draftFeatures(capabilities: JsonObject): Feature[] {
  const announced: Partial<Record<Feature, boolean>> = {
    subscriptions: valueAt(capabilities, ['resources', 'subscribe']) === true,
    prompts: isObject(capabilities['prompts']),
    completion: isObject(capabilities['completions']),
    logging: isObject(capabilities['logging']),
    list_changed: ['tools', 'resources', 'prompts'].some(
      (list) => valueAt(capabilities, [list, 'listChanged']) === true,
    ),
  };
  return FEATURES.filter((feature) => announced[feature] ?? true);
}
