import { BARE_CALL, treeOf, type Call } from '../../call/call.ts';
import type { ListName } from '../../call/mcp.ts';
import type { Shaped } from '../../call/protocol.ts';
import { isRejection, START } from '../../call/source.ts';
import { featureOperation, LIST_PAGE } from '../../codecs/mcp/operations.ts';
import type { Resource } from '../../connector/model.ts';
import { describeTool } from '../../protocols/mcp/describe.ts';
import type { JsonObject } from '../../shape/json.ts';
import { digest } from '../digest.ts';
import type { Exchange } from '../exchange.ts';
import { mediateList } from '../list.ts';
import { markChecked } from '../marks.ts';
import { listOffers, offerOf } from '../offers.ts';
import { sightOf, staticPermissions } from '../permissions.ts';
import { shapeRecord } from '../shape-record.ts';
import { planBeside, usable } from './grants.ts';

const METHODS = {
  resources: ['resources/list', 'resources/templates/list'],
  prompts: ['prompts/list'],
};
const nothing = (): undefined => undefined;

/** What policy reads as `context.input` for a list. */
export const LIST_INPUT = new Map([['limit', LIST_PAGE]]);

/** The server is not asked on behalf of an agent that could call no tool. */
export async function listTools(exchange: Exchange): Promise<JsonObject[]> {
  const { operations } = exchange.upstream.dialect.api;
  return operations.some((one) => offerOf(exchange, one)) ? (await listOffers(exchange)).map(describeTool) : [];
}

/** Clients ask for each list when they connect, so one with no permit is empty, as the list of tools is. */
export function mediateFeatureList(exchange: Exchange, call: Call): Promise<Shaped> {
  const { resource } = call.operation;
  const permissions = staticPermissions(exchange.slice('list', resource));
  const title = resource.fields.get(resource.title ?? '');
  const sight = permissions && title && sightOf(permissions, title);
  if (sight === 'plain') return mediateList(exchange, call);
  exchange.decision.actions = ['list'];
  exchange.decision.gate = 'deny';
  exchange.decision.note = `the agent can see no \`${resource.name}\` in a list`;
  return Promise.resolve({ records: [] });
}

/** Differs between two moments only if the agent's own list would. Nothing is released, held or counted. */
export async function fingerprint(exchange: Exchange, list: ListName): Promise<string> {
  if (list === 'tools') return digest(await listTools(exchange));
  const slice = usable(exchange, list === 'resources' ? 'Resource' : 'Prompt', 'list');
  if (!slice) return '';
  const shown: JsonObject[] = [];
  for (const method of METHODS[list]) {
    const records = await fetchAll(exchange, method, slice.resource);
    const plans = await planBeside(exchange, slice, records, LIST_INPUT);
    const strictest = staticPermissions(slice)?.strictest;
    const fields = strictest ? [...exchange.view(slice.resource, strictest).values()] : [];
    const visible = records.filter((_, at) => plans[at]);
    shown.push(
      ...visible.map((raw) => shapeRecord(raw, fields, { link: nothing, embedded: nothing, released: nothing })),
    );
  }
  return digest(shown);
}

/** A list as the server has it. */
export async function fetchAll(exchange: Exchange, method: string, resource: Resource): Promise<JsonObject[]> {
  const call = markChecked({ ...BARE_CALL, operation: featureOperation(method, 'list', resource) });
  const page = await exchange.source.list(call, treeOf(resource.fields.values()), START, LIST_PAGE);
  if (isRejection(page)) throw page.fault;
  return page.records.map(({ raw }) => raw);
}
