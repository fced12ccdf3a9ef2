import { z } from 'zod';
import { SCHEMA_TYPES } from '../../connector/operation.ts';
import { errorsSchema, identifierSchema, operationSchema, pathSchema } from '../../connector/schema.ts';

const keys = pathSchema.transform((text) => text.split('.'));

const type = z.enum(SCHEMA_TYPES);

const common = {
  type: z
    .union([type, z.array(type).min(1)])
    .optional()
    .describe('One, or a list. The default follows from the role, the field or the input, or is `string`.'),
  items: type.optional().describe("The type of an array's elements."),
  pattern: z.string().optional().describe('An RE2 expression that the whole value, or each element, must match.'),
  input: z
    .string()
    .optional()
    .describe("The one of the resource's `inputs` that policy reads it, or each element, as."),
  inputs_by_key: z
    .record(z.string(), z.string())
    .optional()
    .describe('In place of `members`: the input that the texts under each key give, at any depth. `*` is every key.'),
  default: z.string().optional().describe('For an `input`: the text that is sent if the agent gives none.'),
  required: z.boolean().default(false),
  description: z.string().optional(),
  sets: z.string().optional().describe('The field that it writes.'),
  adds: z.string().optional().describe('The set or journal to which it adds one entry.'),
  loose: z
    .boolean()
    .default(false)
    .describe('The server takes other spellings of the value, so the call is denied if policy reads it.'),
};

/** How deep `members` may lie inside an argument. */
export const MAX_MEMBER_DEPTH = 4;

type MemberFile = z.output<z.ZodObject<typeof common>> & { members?: Record<string, MemberFile> | undefined };

function membersSchema(depth: number): z.ZodType<Record<string, MemberFile>> {
  if (depth > MAX_MEMBER_DEPTH) return z.never(`members lie at most ${MAX_MEMBER_DEPTH} deep`);
  return z.record(z.string(), z.strictObject({ ...common, members: membersSchema(depth + 1).optional() }));
}

const argument = z.strictObject({
  ...common,
  identifies: z.string().optional().describe('The field by which it names the record.'),
  role: z.enum(['jql', 'fields', 'limit', 'offset', 'cursor']).optional(),
  members: membersSchema(1)
    .optional()
    .describe('The keys of an object, or of each object in an array. With `type: string`, the object is JSON text.'),
  constant: z.union([z.string(), z.number(), z.boolean()]).optional().describe('Always sent; not for the agent.'),
  reads: z.array(z.string()).optional().describe('The fields on which it filters or sorts a list.'),
  default: z
    .union([z.int().positive(), z.string()])
    .optional()
    .describe('If the agent gives none: the size of a page for `limit`, or the text that is sent for an `input`.'),
  max: z.int().positive().optional().describe('For `limit`: the largest page that the server gives.'),
  under: z.string().optional().describe('For `fields`: a key that holds the fields, and is no part of their names.'),
  names: z.record(z.string(), z.string()).optional().describe('For `fields`: the name for a key, where they differ.'),
});

const result = z.strictObject({
  from: z
    .enum(['structured', 'text', 'prose', 'whole', 'none'])
    .default('structured')
    .describe(
      '`structuredContent` or else JSON in the text; JSON in the text alone; the text itself; both `text` and `data`; or nothing.',
    ),
  path: keys.optional().describe('Where the record is, or the list of records. The default is the whole result.'),
  field: z.string().optional().describe('The result is the value of this one field, and no record.'),
  cursor: keys.optional().describe('Where the cursor of the next page is.'),
  total: keys.optional().describe('Where the count of all rows is.'),
});

/** An operation is a tool, and has the tool's name. */
export const toolSchema = operationSchema.extend({
  action: identifierSchema,
  resource: z.string(),
  description: z.string().optional().describe("With it, none of the server's own text on this tool is shown."),
  pin: z
    .string()
    .regex(/^sha256:[\da-f]{64}$/, 'must be `sha256:` and 64 hex digits, as `obpe import mcp` prints it')
    .optional()
    .describe("The tool is withheld if the server's text, hints or schemas have another digest."),
  parent: z.string().optional().describe('The `get` tool that fetches the parent, by arguments of the same names.'),
  errors: errorsSchema,
  arguments: z.record(z.string(), argument).default({}),
  result: result.prefault({}),
});

export const toolOptionsSchema = z.strictObject({
  instructions: z
    .string()
    .optional()
    .describe("What agents are told of the server when they connect. The server's own is never shown."),
  path: z
    .string()
    .regex(/^\/[\w./~-]*$/, 'must be a path such as `/`')
    .optional()
    .describe("Added to the upstream's URL, for a server whose endpoint ends in a slash."),
});

export type ToolFile = z.output<typeof toolSchema>;
export type ArgumentFile = z.output<typeof argument>;
export type ToolRole = NonNullable<ArgumentFile['role']>;
