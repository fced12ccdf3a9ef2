import type { Pattern } from '../shape/patterns.ts';
import type { Feature } from './features.ts';
import type { Label } from './label.ts';
import type { FIELD_TYPES, MASK_METHODS } from './schema.ts';

/** A value as policy reads it. A datetime is milliseconds since 1970. */
export type Value = string | number | boolean | readonly string[];

export type FieldType = (typeof FIELD_TYPES)[number];

/** The last four are texts that have a normal form. */
export type InputType = FieldType | 'path' | 'relative_path' | 'url' | 'email';

/** The parts of a wire value that may be shown. An array is shown element by element. */
export type Shape =
  | { readonly kind: 'scalar' | 'text' | 'whole' | 'link' }
  | { readonly kind: 'record'; readonly resource: string }
  | {
      readonly kind: 'object';
      readonly members: readonly (readonly [string, Shape])[];
      /** The object is a user. */
      readonly personal?: boolean;
    };

export interface Field {
  readonly name: string;
  readonly type: FieldType;
  /** Empty for a field that only the query language has. */
  readonly path: readonly string[];
  /** Where in an object policy finds its value. The first that is there counts. */
  readonly value: readonly (readonly string[])[];
  readonly shape: Shape;
  /** The resources of the records that it can hold. */
  readonly embeds: readonly string[];
  readonly query: readonly string[];
  readonly search: boolean;
  /** The sub-key that is made from the whole value, such as its hash or its ciphertext. */
  readonly digest?: string | undefined;
  readonly html?: boolean | undefined;
  readonly sensitivity: Label;
  /** Structural and public: no policy takes it from a permitted record. */
  readonly always: boolean;
  /** The field that this one repeats. */
  readonly follows: string | undefined;
  /** It follows a field that an earlier release had without it. */
  readonly added?: boolean | undefined;
  /** The fields whose masks, write guards and labels act on this one too. */
  readonly maskedWith: readonly string[];
  /** It holds this field of some record, and does not say of which. */
  readonly copyOf?: { readonly resource: string; readonly field: string } | undefined;
  /** Its value names a record of this resource, or a member of that record's field. */
  readonly refersTo: { readonly resource: string; readonly field: string | undefined } | undefined;
  /** A text of a user's own record that can be their e-mail address, such as the name. */
  readonly personal: boolean;
  /** The field whose value this one lies inside. */
  readonly holder: string | undefined;
  readonly mask: (typeof MASK_METHODS)[number];
  readonly unset: Value;
  readonly optional: boolean;
  /** The backend takes `hr` and `HR` for the same value. */
  readonly ignoreCase: boolean;
  /** Set if the value is a list of entries, such as comments. */
  readonly entries: Entries | undefined;
  readonly write: WriteContract | undefined;
}

export interface Entries {
  /** Where the list is, if the value is an object around it. */
  readonly at: readonly string[];
  /** The keys of that object that count entries. The first counts all, also those that the backend left out. */
  readonly totals: readonly string[];
  /** The child resource that each entry is. */
  readonly resource: string | undefined;
}

export interface WriteContract {
  readonly action: string;
  /** The change is an `update` too, and only a permit that names `action` grants that. */
  readonly beyondUpdate?: boolean | undefined;
  /** Leaving the field out of a write leaves the stored value alone. */
  readonly droppable: boolean;
  /** The fields whose guards act on it too, if not those of `maskedWith`. */
  readonly guardedWith?: readonly string[] | undefined;
  /** The agent must be able to get the record that it sets the field to. */
  readonly needsVisible?: boolean | undefined;
  readonly clamp: 'max' | 'min' | undefined;
  readonly sensitivity: Label;
  readonly keys: readonly string[] | undefined;
  readonly resolve: { readonly route: string; readonly by: readonly string[] } | undefined;
}

export interface Resource {
  readonly name: string;
  readonly title: string | undefined;
  /** In order: a field such as `assignee` comes before those inside it, such as `assignee_email`. */
  readonly fields: ReadonlyMap<string, Field>;
  readonly fieldGroups: ReadonlyMap<string, readonly string[]>;
  readonly writeGroups: ReadonlyMap<string, readonly string[]>;
  readonly inputs: ReadonlyMap<string, InputType>;
  /** The inputs of which the backend ignores case. */
  readonly caselessInputs: ReadonlySet<string>;
  /** The resource that each record of this one belongs to. A record is visible only if its parent is. */
  readonly parent: string | undefined;
  /**
   * A child with no operation of its own, such as a comment, is reached through a field of its parent. The parent's
   * permit covers it, so it needs none, and only rules that name it apply to it.
   */
  readonly inherits: boolean;
  /** It joins two records, and is created and deleted by a write to a field of theirs. Their permits cover that. */
  readonly isLink?: boolean | undefined;
  /** Only a permit that names it grants it, so one written before the connector had it does not. */
  readonly namedOnly?: boolean | undefined;
  readonly belongsTo?: BelongsTo | undefined;
  /** Set if a record is a file. */
  readonly file?: FileFields | undefined;
  /** Set if a record tells of changes to its parent's fields. */
  readonly changes: ChangeEntries | undefined;
}

/** How a record names the records without which it is hidden, as a sprint names its board. */
export interface BelongsTo {
  /** Where it has the id of each owner. */
  readonly ids: readonly (readonly string[])[];
  /** The owners' resource: this one, or the one of `resources` that the value at `kind` picks. */
  readonly resource: string | undefined;
  readonly kind?: readonly string[] | undefined;
  readonly resources: ReadonlyMap<string, string>;
  /** The fields of an owner that must be visible. Their pattern masks act on the whole record. */
  readonly fields: readonly string[];
  /** A record that names no owner belongs to the whole site. */
  readonly optional?: boolean;
  /** The `list` operation that gives the owners of a record that names none. */
  readonly orList?: string | undefined;
  /** The owner of a record whose ids and kind are all empty. */
  readonly otherwise?: BelongsTo | undefined;
  /** Reading it needs no permit of its own. */
  readonly inherits?: boolean;
}

/** How a backend shows a user inside another record. */
export interface People {
  readonly resource: string;
  /** An object that shows one of these sub-keys is a user. */
  readonly keys: readonly string[];
  /** By resource, the fields that hold a user's e-mail address. */
  readonly addresses: ReadonlyMap<string, readonly string[]>;
  /** By sub-key, the field of a user's own record that it repeats. */
  readonly details: ReadonlyMap<string, string>;
}

export interface FileFields {
  readonly name: Field;
  /** It stands for the content, and is in no record. */
  readonly text: Field;
  /** It stands for an upload's content where that is not text. */
  readonly bytes: Field | undefined;
  readonly type: Field | undefined;
  readonly size: Field | undefined;
  /** A query for the parents that have files. */
  readonly search: string | undefined;
  /** The action that a write also needs on the parent. */
  readonly parentAction: string | undefined;
}

export interface ChangeEntries {
  /** The list of changes in a record. Empty if the record is itself one change. */
  readonly at: readonly string[];
  /** The keys of a change that name the changed field. The first that is there counts. */
  readonly field: readonly string[];
  /** The keys that hold its old and new values. */
  readonly values: readonly string[];
  /** Of these, the keys that hold the id of a record that the field embeds. */
  readonly ids?: readonly string[];
}

export interface Connector {
  readonly dialect: string;
  readonly resources: ReadonlyMap<string, Resource>;
  readonly actions: readonly string[];
  readonly patterns: ReadonlyMap<string, Pattern>;
  readonly links: readonly string[];
  readonly people?: People | undefined;
  readonly features: readonly Feature[];
}

/** Every connector has these actions. Its operations can name more. */
export const ACTIONS = ['list', 'get', 'create', 'update', 'delete', 'comment', 'transition', 'filter_record'] as const;

/** Whether policy can read the field as `resource.<name>`. */
export function isAttribute(field: Field): boolean {
  return field.path.length > 0 && field.type !== 'json' && field.type !== 'link';
}

/** The fields with these names. A name that is no field of the resource is passed over. */
export function fieldsNamed(resource: Resource, names: Iterable<string>): Field[] {
  return [...names].map((name) => resource.fields.get(name)).filter((field) => field !== undefined);
}
