import { commaList, ok, raise, type JsonObject } from '../core/call.ts';
import type { Routes } from '../core/router.ts';
import { badRequest } from './errors.ts';
import { SERVICE_ACCOUNT, type JiraCall, type JiraFilter } from './model.ts';
import { pageOf } from './paging.ts';
import { renderUser } from './render-values.ts';

/** The credential's account owns every filter, and has each as a favourite. */
function renderFilter(call: JiraCall, filter: JiraFilter): JsonObject {
  const owner = renderUser(call, SERVICE_ACCOUNT);
  return { self: `${call.api}/filter/${filter.id}`, ...filter, owner, favourite: true };
}

const all = (call: JiraCall): JsonObject[] => call.data.filters.map((one) => renderFilter(call, one));

export const CLOUD_FILTER_ROUTES: Routes<JiraCall> = {
  'GET filter/my': (call) => ok(all(call)),
  'GET filter/search': (call) => {
    const part = call.query.get('filterName')?.toLowerCase() ?? '';
    const keys = ['self', 'id', 'name', ...commaList(call.query.getAll('expand'))];
    const found = all(call)
      .filter(({ name }) => String(name).toLowerCase().includes(part))
      .map((one) => Object.fromEntries(keys.map((key) => [key, one[key]])));
    const page = pageOf(call, found, 50);
    return ok({ ...page, isLast: page.startAt + page.maxResults >= page.total });
  },
};

export const FILTER_ROUTES: Routes<JiraCall> = {
  'GET filter/favourite': (call) => ok(all(call)),
  // Jira answers 400, and not 404, for a filter that it does not have.
  'GET filter/:id': (call, id) =>
    ok(all(call).find((one) => one.id === id) ?? raise(badRequest('The selected filter is not available to you.'))),
};
