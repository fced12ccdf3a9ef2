import type { FieldDraft } from '../extension.ts';
import type { SiteColumn } from './dictionary.ts';

/** A longer `string` is free text. */
const MAX_LINE = 255;

const TEXT = { type: 'text', search: true };

/** By `internal_type`. Left out are passwords, and types whose display value names records that policy cannot check. */
const TYPES = new Map<string, FieldDraft>(
  Object.entries({
    'string string_full_utf8 translated_field choice email url ph_number phone_number_e164 ip_addr': {},
    'currency price glide_duration glide_time sys_class_name table_name glide_encrypted': {},
    // Policy has whole numbers only.
    'decimal float percent_complete': {},
    'integer longint': { type: 'long' },
    boolean: { type: 'boolean' },
    'glide_date_time glide_date due_date': { type: 'datetime' },
    'translated_text multi_two_lines': TEXT,
    'html translated_html': { ...TEXT, html: true },
    'journal journal_input': { ...TEXT, value: 'display_value' },
  }).flatMap(([names, keys]) => names.split(' ').map((name) => [name, keys] as const)),
);

/** The keys that declare a column, or why it has none. `resourceOf` names the resource that holds a table's rows. */
export function columnKeys(column: SiteColumn, resourceOf: (table: string) => string | undefined): FieldDraft | string {
  const { internal_type: type, reference } = column;
  const write = writeContract(column);
  if (type === 'reference') {
    const embeds = resourceOf(reference);
    return embeds ? { embeds, write } : `it refers to \`${reference}\`, which is not among the tables`;
  }
  const keys = type.startsWith('string') && Number(column.max_length) > MAX_LINE ? TEXT : TYPES.get(type);
  return keys ? { ...keys, write } : `its type is \`${type}\``;
}

/** Writing `active` or a copy of the state would need no `transition`, and writing `approval` no `approve`. */
function writeContract({ element, internal_type: type, read_only: readOnly }: SiteColumn): object | undefined {
  if (readOnly === 'true' || /^(sys_.*|number|active|approval|(incident|problem)_state)$/.test(element))
    return undefined;
  const action = type.startsWith('journal')
    ? 'comment'
    : /^(workflow_)?state$/.test(element)
      ? 'transition'
      : undefined;
  return { action, omit: 'keeps' };
}
