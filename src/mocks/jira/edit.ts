import { asObject, isObject, raise, type JsonObject } from '../core/call.ts';
import { tick } from '../core/clock.ts';
import { addComment, readComment, type CommentInput } from './comments.ts';
import { badRequest, fieldError } from './errors.ts';
import { readItem, readValue } from './field-input.ts';
import { fieldById, isList, type Field, type StoredValue } from './fields.ts';
import { findIssue } from './lookup.ts';
import { SERVICE_ACCOUNT, type JiraCall, type JiraIssue } from './model.ts';
import { toWiki } from './rich-text.ts';

/** A write that has been checked whole, so that applying it cannot fail half way. */
export interface Edit {
  readonly values: Map<Field['id'], StoredValue>;
  readonly comments: CommentInput[];
  /** The keys of issues to link to. */
  readonly links: string[];
}

function writable(id: string): Field {
  const field = fieldById(id);
  if (field && !field.readOnly) return field;
  throw fieldError(id, `Field '${id}' cannot be set. It is not on the appropriate screen, or unknown.`);
}

/** Reads the `fields` and `update` of a body, against the issue as it stands. */
export function readEdit(call: JiraCall, body: JsonObject, issue: Partial<JiraIssue>): Edit {
  const [fields, update] = [body.fields ?? {}, body.update ?? {}];
  if (!isObject(fields) || !isObject(update)) throw badRequest("'fields' and 'update' must be objects.");
  const edit: Edit = { values: new Map(), comments: [], links: [] };

  for (const [id, input] of Object.entries(fields)) {
    const field = writable(id);
    edit.values.set(field.id, readValue(call, field, input));
  }
  for (const [id, operations] of Object.entries(update)) {
    if (Object.hasOwn(fields, id)) throw badRequest(`Field '${id}' cannot appear in both 'fields' and 'update'.`);
    if (!Array.isArray(operations)) throw fieldError(id, 'The operations must be an array');
    for (const [verb, input] of operations.flatMap((operation) => Object.entries(asObject(operation)))) {
      if (id === 'comment' && verb === 'add') edit.comments.push(readComment(call, input));
      else if (id === 'issuelinks' && verb === 'add') edit.links.push(readLink(call, input));
      else {
        const field = writable(id);
        edit.values.set(field.id, operate(call, field, edit.values.get(field.id) ?? issue[field.id], verb, input));
      }
    }
  }
  for (const [id, value] of edit.values) {
    if (value === null && fieldById(id)?.required) throw fieldError(id, `Field '${id}' is required.`);
  }
  if (issue.project !== undefined && (edit.values.get('project') ?? issue.project) !== issue.project) {
    throw fieldError('project', 'An issue cannot be moved to another project by editing it.');
  }
  return edit;
}

function operate(call: JiraCall, field: Field, current: StoredValue, verb: string, input: unknown): StoredValue {
  if (verb === 'set') return readValue(call, field, input);
  if (!isList(field) || (verb !== 'add' && verb !== 'remove')) {
    throw fieldError(field.id, `Field '${field.id}' does not support the operation '${verb}'.`);
  }
  const items = Array.isArray(current) ? current : [];
  const item = readItem(call, field, input);
  return verb === 'add' ? [...new Set([...items, item])] : items.filter((other) => other !== item);
}

function readLink(call: JiraCall, input: unknown): string {
  const { outwardIssue, inwardIssue } = asObject(input);
  const { id, key } = asObject(outwardIssue ?? inwardIssue);
  const other = String(id ?? key);
  return findIssue(call.data, other)?.key ?? raise(fieldError('issuelinks', `The issue '${other}' does not exist.`));
}

/** Adds the change of status that a body's `transition` asks for, and the resolution that goes with it. */
export function addTransition({ data }: JiraCall, edit: Edit, transition: unknown): void {
  const id = String(asObject(transition).id);
  const status =
    data.statuses.find((candidate) => candidate.transition === id) ??
    raise(badRequest(`Transition id '${id}' is not valid for this issue.`));
  const done = status.category === 'done';
  edit.values.set('status', status.name);
  edit.values.set('resolution', done ? (edit.values.get('resolution') ?? data.resolutions[0]?.name) : null);
}

/** Stores an edit, and records each real change in the journal and the issue's history. */
export function applyEdit(call: JiraCall, issue: JiraIssue, edit: Edit): void {
  for (const [field, after] of edit.values) {
    const before = issue[field];
    if (JSON.stringify(before ?? null) === JSON.stringify(after ?? null)) continue;
    const created = (issue.updated = tick(call.data));
    Object.assign(issue, { [field]: after });
    if (field === 'resolution') issue.resolutiondate = after ? created : null;
    (issue.history ??= []).push({ author: SERVICE_ACCOUNT, created, field, from: asText(before), to: asText(after) });
    call.changed(issue.key, field, before, after);
  }
  for (const comment of edit.comments) addComment(call, issue, comment);
  for (const key of edit.links) {
    (issue.links ??= []).push(key);
    call.changed(issue.key, 'issuelinks', null, key);
  }
}

function asText(value: StoredValue): string | null {
  if (value === undefined || value === null) return null;
  if (Array.isArray(value)) return value.join(' ');
  return typeof value === 'number' ? String(value) : toWiki(value);
}
