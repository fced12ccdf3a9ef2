import type { Connector, Resource } from '../../connector/model.ts';
import { BARE_OPERATION, idArguments } from '../../connector/operation.ts';
import type { Argument, LookUp, Operation, Paging } from '../../connector/operation.ts';
import type { Report } from '../../connector/problem.ts';
import { TOOL_ERROR } from '../tool-binding.ts';
import { findField, within, type Mutable } from './names.ts';
import { buildToolArgument } from './tool-arguments.ts';
import type { ToolFile, ToolRole } from './tool-schema.ts';

const USUAL_PAGE = 50;
const LARGEST_PAGE = 100;
/** The most rows that return from a tool that takes no limit. */
const MAX_UNLIMITED = 10_000;

/** These act on a record that is already there, whether or not an argument is known to name it. */
const ON_STORED = ['list', 'get', 'update', 'delete', 'comment', 'transition'];

/** An MCP connector's tools as operations. The result is of use only if nothing was reported. */
export function buildTools(connector: Connector, files: ReadonlyMap<string, ToolFile>, report: Report): Operation[] {
  const tools = [...files].flatMap(([name, file]) => {
    const resource = connector.resources.get(file.resource);
    return resource ? [buildTool(name, file, resource, within(report, 'operations', name))] : [];
  });
  const getters = tools.filter(({ kind, field }) => kind === 'get' && !field);
  for (const tool of tools) {
    const sameId = (id: Argument): Argument | undefined =>
      idArguments(tool).find(({ identifies }) => identifies === id.identifies);
    const matching = getters.filter((getter) => idArguments(getter).length === idArguments(tool).length);
    if (tool.kind === 'write' || tool.field) tool.lookUp = firstLookUp(matching, sameId);

    const { parent } = tool.resource;
    const named = files.get(tool.name)?.parent;
    if (parent === undefined && named === undefined) continue;
    const candidates = getters.filter(({ name, resource }) => (named ? name === named : resource.name === parent));
    const lookUp = firstLookUp(candidates, (id) =>
      tool.arguments.find(({ name, required }) => required && name === id.name),
    );
    if (lookUp) tool.parents = [lookUp];
    else {
      const help = 'require the arguments by which a `get` tool names the parent, under the same names';
      report(['operations', tool.name], 'no tool can fetch the parent of this record', help);
    }
  }
  return tools;
}

/** The first getter that needs only ids, all of which the other tool has. */
function firstLookUp(
  getters: readonly Operation[],
  source: (id: Argument) => Argument | undefined,
): LookUp | undefined {
  const operation = getters.find(
    (getter) =>
      idArguments(getter).length > 0 && getter.arguments.every((one) => (one.identifies ? source(one) : !one.required)),
  );
  const keys = operation && idArguments(operation).map((id) => [id.key, source(id)?.key]);
  return operation && { operation, keys: Object.fromEntries(keys ?? []) };
}

function buildTool(name: string, file: ToolFile, resource: Resource, report: Report): Mutable<Operation> {
  const { action, description, pin, result } = file;
  const kind = action === 'list' || action === 'get' ? action : 'write';
  const roles: Partial<Record<ToolRole, Argument>> = {};
  const all = Object.entries(file.arguments).map(([key, given]) => {
    const argument = buildToolArgument(
      key,
      given,
      { action, resource, isWhole: result.from === 'whole' },
      within(report, 'arguments', key),
    );
    const { role } = given;
    if (role && roles[role]) report(['arguments', key, 'role'], `two arguments have the role \`${role}\``);
    if (role) roles[role] = argument;
    return argument;
  });
  const field = findField(resource, result.field, within(report, 'result', 'field'));
  if (result.from === 'prose' && field?.type !== 'text') {
    report(['result'], 'prose needs a `field` of type `text`', 'such as `result: { from: prose, field: body }`');
  }
  if (result.from === 'whole' && (kind === 'list' || (result.path ?? field) !== undefined))
    report(['result'], 'a `whole` result is one record, with no `path` or `field`');
  if (
    result.from === 'whole' &&
    ![...resource.fields.values()].some(({ type, path }) => type === 'text' && path.join() === 'text')
  )
    report(
      ['result'],
      'a `whole` result needs a field `text` of type `text`',
      'its structured content is under `data`',
    );
  if (field?.path.length === 0) report(['result', 'field'], `\`${field.name}\` has no place in a record`);
  if (result.from === 'none' && kind !== 'write') report(['result', 'from'], `a \`${action}\` must have a result`);
  if (field && action === 'list') report(['result', 'field'], 'the result of a `list` is records, not one field');
  if (!roles.cursor !== !result.cursor) report(['result'], '`result.cursor` and a `cursor` argument go together');
  return {
    ...BARE_OPERATION,
    name,
    kind,
    action,
    ownAction: true,
    creates: !all.some(({ identifies }) => identifies) && !ON_STORED.includes(action),
    resource,
    arguments: all,
    result: result.from === 'none' ? undefined : (result.path ?? []),
    from: result.from,
    field,
    part: field && 'value',
    paging: kind === 'list' ? pagingOf(file, roles) : undefined,
    rejects: [TOOL_ERROR],
    showsErrors: file.errors === 'show',
    description,
    pin,
  };
}

function pagingOf(file: ToolFile, { limit, offset, cursor }: Partial<Record<ToolRole, Argument>>): Paging {
  const sizes = limit && file.arguments[limit.name];
  const usual = typeof sizes?.default === 'number' ? sizes.default : undefined;
  const maxSize = sizes ? (sizes.max ?? Math.max(usual ?? 0, LARGEST_PAGE)) : MAX_UNLIMITED;
  const defaultSize = sizes ? Math.min(usual ?? USUAL_PAGE, maxSize) : maxSize;
  const reply = new Map<string, readonly string[]>();
  if (file.result.total) reply.set('total', file.result.total);
  if (file.result.cursor) reply.set('cursor', file.result.cursor);
  return { offset, cursor, size: limit, first: 0, defaultSize, maxSize, fullSize: 1, reply, omitsEnd: true };
}
