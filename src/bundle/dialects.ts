import { z } from 'zod';
import type { Api, Codec } from '../call/api.ts';
import type { Protocol } from '../call/protocol.ts';
import type { QueryPlugin } from '../call/query.ts';
import type { Source, SourceContext } from '../call/source.ts';
import { jiraCodec } from '../codecs/jira/codec.ts';
import { withCommentEntries } from '../codecs/jira/fields.ts';
import { plainCodec, toolCodec } from '../codecs/plain.ts';
import { buildCatalog, tablesSchema } from '../codecs/servicenow/catalog.ts';
import { asCell } from '../codecs/servicenow/cell.ts';
import { servicenowCodec } from '../codecs/servicenow/codec.ts';
import { conform } from '../config/yaml-file.ts';
import type { Connector, Resource } from '../connector/model.ts';
import { argumentWith } from '../connector/operation.ts';
import type { Report } from '../connector/problem.ts';
import type { ConnectorFile, FieldFile } from '../connector/schema.ts';
import { a2aSource } from '../engine/a2a-source.ts';
import { unpushableIn } from '../engine/filters.ts';
import { httpBinding } from '../engine/http-binding.ts';
import { buildRoutes, type RouteFile } from '../engine/load/link-routes.ts';
import { within } from '../engine/load/names.ts';
import { routeOperationSchema, routeOptionsSchema, type RouteOptions } from '../engine/load/route-schema.ts';
import { buildMethods, methodSchema } from '../engine/load/tasks.ts';
import { toolOptionsSchema, toolSchema } from '../engine/load/tool-schema.ts';
import { buildTools } from '../engine/load/tools.ts';
import { fetchersOf, operationSource } from '../engine/source.ts';
import { mcpSource } from '../engine/tool-binding.ts';
import type { Leaf, Predicate } from '../plan/predicate.ts';
import { a2aProtocol } from '../protocols/a2a/protocol.ts';
import { httpProtocol } from '../protocols/http/protocol.ts';
import { jiraProtocol } from '../protocols/jira/protocol.ts';
import { mcpProtocol } from '../protocols/mcp/protocol.ts';
import { servicenowProtocol } from '../protocols/servicenow/protocol.ts';
import { encodedQueries } from '../query/encoded/plugin.ts';
import { jql } from '../query/jql/plugin.ts';
import { extend, type Mapping } from './extend.ts';
import { applyForms, presetOf, type Preset, type Written } from './forms.ts';
import { jiraOperation, jiraOperationSchema } from './jira-forms.ts';

/** A connector, ready to run: its operations, the protocol that agents speak to it, and the way to its backend. */
export interface Dialect {
  readonly api: Api;
  readonly protocol: Protocol;
  open(context: SourceContext): Source;
  /** The comparisons that a `list` of this resource cannot hand to the backend. */
  unpushable(resource: Resource, rows: Predicate): readonly Leaf[];
}

/** What a dialect adds to the connector format, and the parts that it puts together. */
export interface DialectDefinition {
  readonly operation: z.ZodType;
  readonly options: z.ZodType;
  /** Completes a field as it was written. */
  field?(given: FieldFile): FieldFile;
  /** `sound` says whether nothing has been reported so far. The result is of use only if nothing is. */
  load(connector: Connector, file: ConnectorFile, report: Report, sound: () => boolean): Dialect | undefined;
}

interface FormDialect<Given, Options> extends Pick<DialectDefinition, 'field'> {
  readonly operation: z.ZodType<Given>;
  readonly options: z.ZodType<Options>;
  /** Picks an operation's form. `own` is the operation as it was written, and `given` the same once it is checked. */
  written(own: Mapping, given: Given, context: { connector: Connector; preset: Preset; report: Report }): Written;
  /** `tableOf` gives what `{table}` stands for in a form's route. */
  plugIns(connector: Connector, options: Options, report: Report): PlugIns & { tableOf?: (resource: string) => string };
}

interface PlugIns {
  readonly codec: Codec;
  readonly language?: QueryPlugin;
  /** Adds what the backend's clients send besides the connector's routes. */
  speak?(api: Api, http: Protocol): Protocol;
}

const NO_OPTIONS = z.strictObject({});
const tableOperationSchema = routeOperationSchema.partial({ route: true }).extend({ resource: z.string() });
const tableOptionsSchema = routeOptionsSchema.extend(tablesSchema.shape);

/** By the name that a connector gives as `dialect`. */
export const DIALECTS: Readonly<Record<string, DialectDefinition>> = {
  rest: {
    operation: routeOperationSchema,
    options: routeOptionsSchema,
    load(connector, file, report, sound) {
      const options = conform(file.options, routeOptionsSchema, within(report, 'options'));
      const routes = [...conformAll(file, routeOperationSchema, report)].map(
        ([name, given]) => [name, { ...given, report: within(report, 'operations', name) }] as const,
      );
      return options && sound() ? overHttp(connector, new Map(routes), options, { codec: plainCodec }) : undefined;
    },
  },
  jira: withForms('jira', {
    operation: jiraOperationSchema,
    options: routeOptionsSchema,
    field: withCommentEntries,
    written: jiraOperation,
    plugIns: () => ({ codec: jiraCodec, language: jql, speak: jiraProtocol }),
  }),
  servicenow: withForms('servicenow', {
    operation: tableOperationSchema,
    options: tableOptionsSchema,
    field: asCell,
    written: (own, { route, action = '' }) => ({ own, form: route === undefined ? action : undefined }),
    plugIns(connector, options, report) {
      const catalog = buildCatalog(connector, options, report);
      const tableOf = (resource: string): string => catalog.get(resource)?.name ?? '';
      return {
        codec: servicenowCodec(catalog),
        language: encodedQueries(catalog),
        speak: (api, http) => servicenowProtocol(catalog, api, http),
        tableOf,
      };
    },
  }),
  mcp: {
    operation: toolSchema,
    options: toolOptionsSchema,
    field: withCommentEntries,
    load(connector, file, report, sound) {
      const options = conform(file.options, toolOptionsSchema, within(report, 'options'));
      const files = conformAll(file, toolSchema, report);
      if (!options || !sound()) return undefined;
      const operations = buildTools(connector, files, report);
      const api = {
        connector,
        operations,
        fetchers: fetchersOf(operations),
        codec: toolCodec,
        language: jql,
        settings: { headers: {}, instructions: options.instructions },
      };
      return dialectOf(api, mcpProtocol(api), (context) => mcpSource(api, context, options.path ?? ''));
    },
  },
  a2a: {
    operation: methodSchema,
    options: NO_OPTIONS,
    load(connector, file, report, sound) {
      conform(file.options, NO_OPTIONS, within(report, 'options'));
      const files = conformAll(file, methodSchema, report);
      if (!sound()) return undefined;
      const { callable: operations, all } = buildMethods(connector, files, report);
      const api = {
        connector,
        operations,
        fetchers: fetchersOf(all),
        codec: toolCodec,
        language: undefined,
        settings: { headers: {} },
      };
      return dialectOf(api, a2aProtocol(api), a2aSource);
    },
  },
};

/** A dialect over HTTP that has its options and forms in a file of `connectors/dialects/`. */
function withForms<Given, Options extends RouteOptions>(
  name: string,
  dialect: FormDialect<Given, Options>,
): DialectDefinition {
  const load: DialectDefinition['load'] = (connector, file, report, sound) => {
    const preset = presetOf(name);
    const options = conform(extend(preset.options, file.options), dialect.options, within(report, 'options'));
    const written = [...conformAll(file, dialect.operation, report)].map(([key, given]): [string, Written] => [
      key,
      dialect.written(file.operations[key] ?? {}, given, {
        connector,
        preset,
        report: within(report, 'operations', key),
      }),
    ]);
    if (!options || !sound()) return undefined;
    const { tableOf, ...plugIns } = dialect.plugIns(connector, options, report);
    const routes = sound() ? applyForms(connector, preset, new Map(written), report, tableOf) : undefined;
    return routes && sound() ? overHttp(connector, routes, options, plugIns) : undefined;
  };
  return { ...dialect, load };
}

function overHttp(
  connector: Connector,
  routes: ReadonlyMap<string, RouteFile>,
  options: RouteOptions,
  { codec, language, speak }: PlugIns,
): Dialect {
  const { callable: operations, all } = buildRoutes(connector, routes, options);
  for (const operation of operations) {
    const report = routes.get(operation.name)?.report;
    if (operation.writes && !codec.readChanges)
      report?.(['writes'], 'this dialect has no syntax for changes', 'map the keys in `body`');
    if (argumentWith(operation, 'query') && !language)
      report?.([], 'this dialect has no query language for `role: query`');
    if (argumentWith(operation, 'aggregate') && !codec.summarize)
      report?.([], 'this dialect has no statistics for `role: aggregate`');
  }
  const { headers, etags, strict, causes, failure_key: failureKey, faulty_fields: faultyFields } = options;
  const settings = { headers, etags, strict, causes, failureKey, faultyFields };
  const api = { connector, operations, fetchers: fetchersOf(all), codec, language, settings };
  const binding = httpBinding(settings);
  const protocol = httpProtocol(api, {
    error: options.error,
    errorByCode: options.error_by_code,
    jsonOnly: options.json_only,
    silentHeader: options.silent_header,
    maxUrl: options.max_url,
  });
  return dialectOf(api, speak?.(api, protocol) ?? protocol, (context) => operationSource(api, binding, context));
}

function dialectOf(api: Api, protocol: Protocol, open: Dialect['open']): Dialect {
  return { api, protocol, open, unpushable: (resource, rows) => unpushableIn(api, resource, rows) };
}

/** The operations that conform. Each of the others is reported. */
function conformAll<T>({ operations }: ConnectorFile, schema: z.ZodType<T>, report: Report): Map<string, T> {
  const all = Object.entries(operations).map(
    ([name, given]) => [name, conform(given, schema, within(report, 'operations', name))] as const,
  );
  return new Map(all.flatMap(([name, given]) => (given === undefined ? [] : [[name, given] as const])));
}
