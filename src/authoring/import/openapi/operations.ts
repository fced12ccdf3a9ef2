import { RESERVED } from '../../../connector/build.ts';
import { Names } from '../draft.ts';
import { isPlainKey, listOf, type OpenApi } from './document.ts';
import type { Endpoint, Parameter } from './endpoints.ts';
import { isOnly, outlineOf, type Outline } from './outline.ts';
import { pagingOf, type PagingDraft } from './paging.ts';
import { ResourceDraft } from './resource.ts';

const WRAPPERS = ['data', 'result', 'results', 'items', 'values', 'value', 'records'];
const IDS = ['id', 'key', 'uuid', 'name'];
const ACTIONS: Readonly<Record<string, string>> = { post: 'create', put: 'update', patch: 'update', delete: 'delete' };
const SEPARATORS = new Map<unknown, string>([
  ['spaceDelimited', ' '],
  ['pipeDelimited', '|'],
]);

/** The record or the list in a reply. */
interface Found {
  readonly action: 'get' | 'list';
  readonly result: string | undefined;
  readonly record: Outline;
}

interface Reading extends Found {
  readonly endpoint: Endpoint;
  readonly name: string;
  readonly resource: ResourceDraft;
  readonly paging: PagingDraft | undefined;
}

/** The resources and operations of a draft. Reads name the resources, and a write joins the read of its path. */
export function draftOperations(
  api: OpenApi,
  endpoints: readonly Endpoint[],
): { resources: object; operations: object } {
  const operationNames = new Names();
  const resourceNames = new Names(RESERVED);
  const resources = new Map<string, ResourceDraft>();
  const resourceFor = (key: string, title: string): ResourceDraft => {
    const known = resources.get(key);
    if (known) return known;
    const words = title.split(/[^A-Za-z\d]+/).map((word) => word.charAt(0).toUpperCase() + word.slice(1));
    const resource = new ResourceDraft(api, resourceNames.for(words.join('')));
    resources.set(key, resource);
    return resource;
  };

  const readings = new Map<string, Reading>();
  for (const endpoint of endpoints.filter(({ method }) => method === 'get')) {
    const paging = pagingOf(api, endpoint);
    const found = foundIn(api, endpoint.reply, paging !== undefined || !endpoint.path.endsWith('}'));
    if (!found) api.skip(endpoint.route, 'its reply is not a JSON object with named keys, or a list of them');
    else if (found.action === 'list' && typeof paging === 'string') api.skip(endpoint.route, paging);
    else {
      const resource = resourceFor(found.record.name ?? endpoint.route, found.record.name ?? endpoint.id);
      resource.add(found.record, false);
      const paged = found.action === 'list' && typeof paging === 'object' ? paging : undefined;
      readings.set(endpoint.path, {
        ...found,
        endpoint,
        name: operationNames.for(endpoint.id),
        resource,
        paging: paged,
      });
    }
  }

  const operations = endpoints.flatMap((endpoint): [string, object][] => {
    const reading = readings.get(endpoint.path);
    if (endpoint.method === 'get') return reading ? [[reading.name, readFile(reading)]] : [];
    const kin =
      endpoint.method === 'post' ? createdBy(api, endpoint, readings) : reading?.action === 'get' ? reading : undefined;
    const resource = kin?.resource ?? resourceFor(endpoint.route, endpoint.id);
    return [[operationNames.for(endpoint.id), writeFile(api, endpoint, resource, kin)]];
  });
  return {
    resources: Object.fromEntries([...resources.values()].map((resource) => [resource.name, resource.toFile()])),
    operations: Object.fromEntries(operations),
  };
}

/** An object with no id of its own, around one record or one list of them, is taken for a wrapper. */
function foundIn(api: OpenApi, reply: Outline | undefined, mayList: boolean): Found | undefined {
  const rowsOf = (outline: Outline): Outline | undefined => {
    const element = outlineOf(api, outline.items);
    return isOnly(outline, 'array') && element.properties.size > 0 ? element : undefined;
  };
  const rows = reply && rowsOf(reply);
  if (rows) return { action: 'list', result: undefined, record: rows };
  if (!reply?.properties.size) return undefined;

  const members = IDS.some((id) => reply.properties.has(id))
    ? []
    : [...reply.properties]
        .filter(([key]) => isPlainKey(key))
        .map(([key, of]) => ({ key, outline: outlineOf(api, of) }));
  const lists = members.flatMap(({ key, outline }) => {
    const record = rowsOf(outline);
    return record ? [{ action: 'list' as const, result: key, record }] : [];
  });
  const list = lists.length === 1 ? lists[0] : lists.find(({ result }) => WRAPPERS.includes(result));
  if (list && mayList) return list;
  const inner = members.find(
    ({ key, outline }) => outline.properties.size > 0 && (WRAPPERS.includes(key) || members.length === 1),
  );
  return { action: 'get', result: inner?.key, record: inner?.outline ?? reply };
}

/** The read of what a POST makes: the `get` one segment below it, or the list at its own path. A search makes nothing. */
function createdBy(
  api: OpenApi,
  { path, reply }: Endpoint,
  readings: ReadonlyMap<string, Reading>,
): Reading | undefined {
  if (foundIn(api, reply, true)?.action === 'list') return undefined;
  const parent = path.replace(/\/?$/, '/');
  for (const [other, reading] of readings) {
    const below = other.startsWith(parent) && /^\{[^/]+\}\/?$/.test(other.slice(parent.length));
    if (below && reading.action === 'get') return reading;
  }
  const own = readings.get(path);
  return own?.action === 'list' ? own : undefined;
}

function readFile({ endpoint, action, resource, record, result, paging }: Reading): object {
  const parameters = endpoint.parameters.filter((one) => !paging?.parameters.includes(one));
  const reads = (name: string): string | undefined =>
    action === 'list' && record.properties.has(name) ? resource.fieldFor(name) : undefined;
  const { route } = endpoint;
  return { route, action, resource: resource.name, ...argumentsOf(parameters, reads), result, paging: paging?.file };
}

function writeFile(api: OpenApi, endpoint: Endpoint, resource: ResourceDraft, kin: Reading | undefined): object {
  const { route, method, parameters, body } = endpoint;
  const found = foundIn(api, endpoint.reply, false);
  const single = found?.action === 'get' ? found : undefined;
  if (single && !kin) resource.add(single.record, false);
  if (endpoint.reply?.types.size && !single) api.skip(`the reply to ${route}`, 'it is not one record');

  const wrapper = kin?.action === 'get' && body?.properties.size === 1 ? kin.result : undefined;
  const wrapped = wrapper === undefined ? undefined : body?.properties.get(wrapper);
  const written = body && resource.add(wrapped ? outlineOf(api, wrapped) : body, true);
  const keys = [...(written ?? [])].map(([key, field]) => [wrapped ? `${wrapper}.${key}` : key, field]);
  const needsMore = kin?.endpoint.parameters.some((one) => one.in === 'query' && one.node['required'] === true);
  return {
    route,
    action: ACTIONS[method],
    resource: resource.name,
    look_up: method === 'post' || needsMore ? undefined : kin?.name,
    ...argumentsOf(parameters, () => undefined),
    body: keys.length > 0 ? Object.fromEntries(keys) : undefined,
    result: single ? single.result : false,
  };
}

function argumentsOf(parameters: readonly Parameter[], reads: (name: string) => string | undefined): object {
  const section = (place: string): object | undefined => {
    const entries = parameters
      .filter((parameter) => parameter.in === place)
      .map((parameter) => [parameter.name, { ...argumentOf(parameter), reads: reads(parameter.name) }] as const)
      .filter(([, argument]) => place === 'query' || Object.values(argument).some((value) => value !== undefined));
    return entries.length > 0 ? Object.fromEntries(entries) : undefined;
  };
  return { path: section('path'), query: section('query') };
}

function argumentOf({ in: place, node, schema }: Parameter): object {
  const required = (place === 'query' && node['required'] === true) || undefined;
  if (isOnly(schema, 'integer')) return { type: 'long', required };
  if (isOnly(schema, 'boolean')) return { type: 'boolean', required };
  if (isOnly(schema, 'array') && place === 'query') {
    const repeats = node['explode'] ?? !SEPARATORS.has(node['style']);
    return { type: 'set', separator: repeats ? undefined : (SEPARATORS.get(node['style']) ?? ','), required };
  }
  const values = listOf(schema.keyword('enum')).filter((value) => typeof value === 'string');
  const alternatives = schema.keyword('oneOf') ?? schema.keyword('anyOf');
  return { values: values.length > 0 && !alternatives ? values : undefined, required };
}
