import { z } from 'zod';
import { routeSchema } from '../../connector/route.ts';
import { identifierSchema, operationSchema, pathSchema } from '../../connector/schema.ts';

const word = z.union([z.string(), z.int(), z.boolean()]).transform(String);
const fields = z.union([z.string(), z.array(z.string())]);
const count = z.int().positive();

const argument = z.strictObject({
  type: z.enum(['string', 'long', 'boolean', 'datetime', 'set']).default('string'),
  values: z.array(word).min(1).optional().describe('The only values that are taken.'),
  pattern: z.string().optional().describe('An RE2 expression that the whole value must match.'),
  lowercase: z.boolean().default(false).describe('The backend ignores case, so policy reads the value in lower case.'),
  separator: z.string().min(1).optional().describe('Joins the members of a set. Without it, the parameter repeats.'),
  required: z.boolean().default(false),
  input: identifierSchema.optional().describe("The one of the resource's `inputs` that this is, if not its namesake."),
  reads: z
    .union([fields, z.record(z.string(), fields)])
    .optional()
    .describe('The fields that a list filters or sorts on, or those for each value. The default is every field.'),
  match: z
    .enum(['equals', 'any', 'all'])
    .optional()
    .describe('How the backend compares it with the field that it reads. Policy can then send it too.'),
  default: word.optional().describe('The value that the backend assumes for a list.'),
  unfiltered: word.optional().describe('The value that turns the filter off.'),
  reserved: z.array(word).default([]).describe('Values that the backend does not take literally.'),
});

const paging = z.strictObject({
  style: z.enum(['page', 'offset', 'cursor']),
  parameter: pathSchema.describe('Carries the page number, the offset or the cursor.'),
  in: z.enum(['query', 'body']).default('query'),
  first: z.literal([0, 1]).default(1).describe('The number of the first page.'),
  size: z.strictObject({
    parameter: pathSchema.optional(),
    default: count,
    max: count.optional().describe('The largest page that the backend gives in full. The default is `default`.'),
  }),
  link: z.boolean().default(false).describe('The `Link` header leads to the next page.'),
  reply: z
    .partialRecord(z.enum(['start', 'size', 'total', 'more', 'last', 'cursor', 'link']), pathSchema)
    .default({})
    .describe("Where the reply's body says these things about the page."),
});

export const restOperationSchema = operationSchema.extend({
  route: routeSchema,
  action: identifierSchema,
  resource: z.string(),
  path: z.record(z.string(), argument).default({}),
  query: z.record(z.string(), argument).default({}),
  body: z
    .record(pathSchema, z.union([z.string(), argument]))
    .default({})
    .describe('By dotted key: the field that it writes, or an argument.'),
  from_path: z
    .record(z.string(), z.string())
    .default({})
    .describe('Fields that the route gives, such as `{owner}/{repo}`.'),
  result: z
    .union([pathSchema, z.literal(false)])
    .optional()
    .describe('Where the reply holds the record or the list. `false`: the reply to this write holds none.'),
  when_empty: z
    .enum(['omitted', 'not_found'])
    .optional()
    .describe('For a list with no rows, the backend leaves `result` out of its reply, or answers 404.'),
  field: z.string().optional().describe('The route reads this one field of the record, or adds an entry to it.'),
  look_up: z.string().optional().describe('The `get` operation that fetches the record that this one is about.'),
  paging: paging.optional(),
});

export const restOptionsSchema = z.strictObject({
  headers: z
    .record(
      z
        .string()
        .regex(/^[a-z][a-z\d-]*$/, 'must be a header name in lower case')
        .refine(
          (name) => !/^(host|connection|content-length|transfer-encoding|upgrade|te|x-envoy-.*)$/.test(name),
          'must not be a header that the transport sets',
        ),
      z.string().regex(/^[ -~]*$/, 'must be printable ASCII'),
    )
    .default({})
    .describe('Sent with every request to the backend.'),
  error: z
    .json()
    .default({ message: '{message}' })
    .describe("The backend's error body, with `{message}`, `{code}` and `{status}` to fill in."),
});

export type ArgumentFile = z.output<typeof argument>;
export type PagingFile = z.output<typeof paging>;
export type OperationFile = z.output<typeof restOperationSchema>;
export type RestOptions = z.output<typeof restOptionsSchema>;

/** An argument of which nothing is declared. */
export const PLAIN_ARGUMENT: ArgumentFile = argument.parse({});
