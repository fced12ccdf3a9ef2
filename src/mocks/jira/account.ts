import { commaList, ok } from '../core/call.ts';
import type { Routes } from '../core/router.ts';
import { badRequest } from './errors.ts';
import { requireProject } from './lookup.ts';
import type { JiraCall } from './model.ts';

const PERMISSIONS = [
  { id: '10', key: 'BROWSE_PROJECTS', name: 'Browse Projects' },
  { id: '11', key: 'CREATE_ISSUES', name: 'Create Issues' },
  { id: '12', key: 'EDIT_ISSUES', name: 'Edit Issues' },
  { id: '15', key: 'ADD_COMMENTS', name: 'Add Comments' },
];

/** The credential's account has every permission. */
export const ACCOUNT_ROUTES: Routes<JiraCall> = {
  'GET mypermissions': ({ cloud, data, query }) => {
    const project = query.get('projectKey');
    if (project) requireProject(data, project);
    const wanted = commaList(query.getAll('permissions'));
    if (cloud && wanted.length === 0) throw badRequest("The 'permissions' query parameter is required.");
    const held = PERMISSIONS.filter(({ key }) => !cloud || wanted.includes(key));
    const entries = held.map((one) => [one.key, { ...one, type: 'PROJECT', havePermission: true }]);
    return ok({ permissions: Object.fromEntries(entries) });
  },
};
