import { z } from 'zod';
import { routeSchema } from '../../connector/route.ts';
import { operationSchema, showSchema } from '../../connector/schema.ts';

const FORMS = [
  ...(['search', 'offset_search', 'count', 'array', 'offset_array', 'page'] as const),
  ...(['issue', 'bulk', 'comments', 'transitions', 'record', 'myself'] as const),
  ...(['create', 'edit', 'assign', 'transition', 'delete', 'comment'] as const),
  ...(['metadata', 'fields'] as const),
];

export const jiraOperationSchema = operationSchema.extend({
  route: routeSchema.describe('The method, and the path after `/rest/api/<version>`.'),
  form: z.enum(FORMS).describe('The grammar of the request and its reply.'),
  field: z.string().optional().describe('The one field that the route reads or writes.'),
  parameters: z
    .record(z.string(), z.string())
    .default({})
    .describe('Query parameters that go upstream, and the field that each reads. `*` is a search of the record.'),
  show: showSchema.default([]).describe('For metadata: the keys that may be shown.'),
});

export type JiraOperation = z.output<typeof jiraOperationSchema>;
export type Form = JiraOperation['form'];
