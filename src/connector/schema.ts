import { z } from 'zod';
import { FEATURES } from './features.ts';
import { labelSchema } from './label.ts';

export const FIELD_TYPES = ['string', 'text', 'long', 'boolean', 'datetime', 'set', 'json', 'link'] as const;
export const MASK_METHODS = ['full', 'domain', 'last4'] as const;

/** A name that Cedar can use after a dot. */
export const identifierSchema = z
  .string()
  .regex(/^[A-Za-z]\w{0,62}$/, 'must be letters, digits and `_`, and start with a letter');

/** Keys joined by dots. */
export const pathSchema = z
  .string()
  .regex(/^[^.]+(\.[^.]+)*$/, 'must be keys joined by dots')
  .refine((text) => !text.split('.').includes('__proto__'), 'must not name `__proto__`');
const names = z.array(z.string());

/** Dotted sub-keys that may be shown. Arrays are passed through, and a final `*` takes all that is below. */
export const showSchema = z.array(pathSchema);

const write = z.strictObject({
  action: identifierSchema.default('update').describe('The action that changing this field performs.'),
  beyond_update: z
    .boolean()
    .default(false)
    .describe('The change is an `update` too, and only a permit that names its `action` grants that.'),
  omit: z
    .enum(['keeps', 'unsafe'])
    .default('unsafe')
    .describe('`keeps`: leaving the field out of a write leaves the stored value alone, so policy may drop it.'),
  clamp: z.enum(['max', 'min']).optional().describe('The direction in which `@clamp` bounds this field.'),
  sensitivity: labelSchema.optional(),
  guarded_with: names.optional().describe('The fields whose guards act on it too, in place of `masked_with`.'),
  needs_visible: z.boolean().default(false).describe('The agent must be able to get the record that it is set to.'),
  keys: names.optional().describe('For an object value: the sub-keys that can name it, in order of preference.'),
  resolve: z
    .strictObject({ route: z.string(), by: names })
    .optional()
    .describe('A route that turns a value given by one of these sub-keys into the one that policy reads.'),
});

const field = z.strictObject({
  type: z.enum(FIELD_TYPES).default('string'),
  path: pathSchema.nullable().optional().describe("Where the field is in a record. The default is the field's name."),
  value: z
    .union([pathSchema, z.array(pathSchema)])
    .optional()
    .describe('The sub-key that policy reads; of several, the first found.'),
  show: showSchema.optional(),
  embeds: z
    .union([z.string(), z.record(pathSchema, z.string())])
    .optional()
    .describe('The resource of the record that the value is, or that each named sub-key is.'),
  query: names.default([]).describe('Names in the query language. The first is sent upstream.'),
  html: z.boolean().default(false).describe('The text is HTML, which pattern masks read as a person would.'),
  digest: identifierSchema
    .optional()
    .describe('A sub-key that is made from the whole value, and goes if a pattern mask fires.'),
  search: z.boolean().default(false).describe('A catch-all search covers this field.'),
  sensitivity: labelSchema.optional(),
  structural: z.boolean().default(false).describe('If also public, it returns with every permitted record.'),
  follows: z.string().optional().describe('It repeats that field, and is shown only where that one is.'),
  added: z
    .boolean()
    .default(false)
    .describe('It `follows` a field of an earlier release, whose held reads stay valid.'),
  copy_of: z
    .strictObject({ resource: z.string(), field: z.string() })
    .optional()
    .describe('It is stripped unless the agent may get this field, unmasked, of every record of that resource.'),
  masked_with: names.default([]).describe('The masks, write guards and labels of these fields act on it too.'),
  refers_to: pathSchema
    .optional()
    .describe('Its value names a record, such as `Project`, or a member of its field, such as `Project.versions`.'),
  mask: z.enum(MASK_METHODS).default('full'),
  unset: z.union([z.string(), z.int(), z.boolean(), names]).optional().describe('What policy reads for null.'),
  optional: z.boolean().default(false).describe('The backend leaves the field out when it is unset.'),
  ignore_case: z.boolean().default(false).describe('The backend takes `hr` and `HR` for the same value.'),
  entries: z
    .strictObject({
      resource: z.string().optional().describe('The child resource that each entry is.'),
      at: pathSchema.optional().describe('Where the list is, if the value is an object around it.'),
      totals: names.default([]).describe('Keys of that object that count the entries; first, the count of all.'),
    })
    .optional()
    .describe('The value is a list of entries, such as comments.'),
  write: write.optional(),
});

/** A list may hold lists, so that a YAML alias can put one group's fields into another. */
const groups = z
  .record(
    identifierSchema,
    z.array(z.union([z.string(), z.array(z.union([z.string(), names]))])).transform((list) => list.flat(2)),
  )
  .default({});

const inputType = z.enum(['string', 'long', 'boolean', 'datetime', 'set', 'path', 'relative_path', 'url', 'email']);

export const belongsToSchema = z
  .strictObject({
    id: z.union([pathSchema, z.array(pathSchema).min(1)]).describe("Where a record has its owner's id, or each one's."),
    resource: z.string().optional().describe("The owner's resource."),
    kind: pathSchema.optional().describe("Where a record says which of `resources` its owner's is."),
    resources: z.record(z.string(), z.string()).default({}),
    fields: names.default([]).describe('Fields of the owner that must be visible. Their pattern masks apply.'),
    optional: z.boolean().default(false).describe('A record that names no owner belongs to the whole site.'),
    or_list: z.string().optional().describe('The `list` operation that gives the owners of a record that names none.'),
    otherwise: z
      .strictObject({ id: pathSchema, resource: z.string() })
      .optional()
      .describe('The owner of a record whose `id` and `kind` are both empty.'),
    inherits: z.boolean().default(false).describe('Reading it needs no permit of its own.'),
  })
  .describe('A record is visible only if the agent may get the records that it names here.');

const resource = z.strictObject({
  parent: z.string().optional().describe('The resource that each record belongs to, and is hidden with.'),
  named_only: z.boolean().default(false).describe('Only a permit that names the resource grants it.'),
  belongs_to: belongsToSchema.optional(),
  file: z
    .strictObject({
      name: z.string().describe("The field with the file's name."),
      text: z.string().describe('The field, with `path: null`, by which rules and labels act on its content.'),
      type: z.string().optional().describe('The field with its media type.'),
      size: z.string().optional().describe('The field with its length in bytes.'),
      bytes: z.string().optional().describe('The field, with `path: null`, that an upload writes if it is not text.'),
      parent_action: identifierSchema.optional().describe('The action that a write also needs on the parent.'),
      search: z.string().optional().describe('A query for the parents that have files, the likeliest first.'),
    })
    .optional()
    .describe('Each record is a file.'),
  changes: z
    .strictObject({
      at: pathSchema.optional().describe('The list of changes in a record. By default the record is one change.'),
      field: names.min(1).describe('The keys of a change that name the changed field.'),
      values: names.describe('The keys that hold its old and new values.'),
      ids: names.default([]).describe('Of these, the keys that hold the id of a record that the field embeds.'),
    })
    .optional()
    .describe("A record tells of changes to its parent's fields."),
  title: z.string().optional().describe('The field that names a record for people.'),
  fields: z.record(identifierSchema, field),
  field_groups: groups,
  write_groups: groups,
  inputs: z
    .record(
      identifierSchema,
      z.union([
        inputType,
        z.strictObject({ type: inputType.default('string'), ignore_case: z.boolean().default(false) }),
      ]),
    )
    .default({})
    .describe('Arguments that policy can read as `context.input`, beside the fields that are written.'),
});

export const errorsSchema = z
  .literal('show')
  .optional()
  .describe("The backend's error text returns, with every pattern category masked.");

/** The keys of an operation that every dialect has. A dialect adds its own. */
export const operationSchema = z.strictObject({ action: identifierSchema.optional(), resource: z.string().optional() });

/** A connector after `extends` is applied. Its dialect checks `options` and the rest of each operation. */
export const connectorSchema = z.strictObject({
  version: z.literal(1),
  dialect: z.string(),
  links: names.default([]).describe('Sub-keys that hold a URL of the backend, to be rewritten to the proxy.'),
  people: z
    .strictObject({
      resource: z.string().describe("The resource of a user's own record."),
      keys: names.describe('An object that shows one of these sub-keys is a user.'),
      addresses: z.record(z.string(), names).describe("By resource, the fields that hold a user's e-mail address."),
      details: z
        .record(z.string(), z.string())
        .default({})
        .describe("Sub-keys that return only where the agent may get this field of every user's record."),
    })
    .optional()
    .describe('How the backend shows a user inside another record.'),
  patterns: z.record(identifierSchema, names.min(1)).default({}).describe('Further categories, in RE2 syntax.'),
  features: z.array(z.enum(FEATURES)).default([]).describe('For `mcp`: what is mediated besides tools.'),
  options: z.record(z.string(), z.unknown()).default({}),
  resources: z.record(identifierSchema, resource),
  operations: z.record(z.string(), operationSchema.loose()),
});

export type ConnectorFile = z.output<typeof connectorSchema>;
export type ResourceFile = z.output<typeof resource>;
export type BelongsToFile = z.output<typeof belongsToSchema>;
export type FieldFile = z.output<typeof field>;
