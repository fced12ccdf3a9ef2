// The body of each kind of write, by its operation's `writes`.
import type { Asking } from '../../call/api.ts';
import type { Field, Resource } from '../../connector/model.ts';
import { toTexts } from '../../connector/spelling.ts';
import { plainText } from '../../connector/value.ts';
import type { Change, SideEffect } from '../../plan/write.ts';
import { isObject, member, textsIn, type Json, type JsonObject } from '../../shape/json.ts';
import { badRequest } from '../../wire/fault.ts';
import { objectWith } from '../../wire/message.ts';
import { readChange, readFields, writable, writeFields } from './changes.ts';
import { readEntry, readRequestComment } from './written-entries.ts';
import { fieldId, isComments } from './fields.ts';
import { readLink, writeLink } from './links.ts';

/** The arguments with which a worklog leaves the remaining estimate alone. */
const LEAVE_ESTIMATE = {
  'query adjustEstimate': 'leave',
  'query newEstimate': undefined,
  'query reduceBy': undefined,
  'query increaseBy': undefined,
};

export function readChanges(body: JsonObject, call: Asking): Change[] {
  const changes = readBody(body, call).map((change) =>
    withTimesNoted(withRemarkNoted(change, call.operation.resource), call),
  );
  // Counters take one remark for a call.
  if (
    changes.some(({ remark }) => remark) &&
    changes.filter(({ field, remark }) => remark ?? isComments(field)).length > 1
  )
    throw badRequest('a worklog with a comment cannot come with another comment; add them one by one');
  return changes;
}

/** A worklog's comment and a remote link say things to the readers, so rules on comments must cover them. */
function withRemarkNoted(change: Change, { fields }: Resource): Change {
  const { field, operation, wire } = change;
  const comments = field.maskedWith.map((name) => fields.get(name)).find((one) => one?.write && isComments(one));
  if (!comments || operation === 'remove') return change;
  const text = fieldId(field) === 'worklog' ? plainText(member(wire, 'comment')) : textsIn(wire).join('\n');
  return text === '' ? change : { ...change, remark: { field: comments, text } };
}

/** A worklog changes the time spent. It changes the time left too, unless its own route is told not to. */
function withTimesNoted(change: Change, { operation, arguments: given }: Asking): Change {
  if (fieldId(change.field) !== 'worklog') return change;
  const avoidedBy = operation.field === change.field ? LEAVE_ESTIMATE : undefined;
  const sideEffects = [...operation.resource.fields.values()].flatMap((field): SideEffect[] => {
    if (fieldId(field) === 'timespent') return [{ field }];
    return fieldId(field) === 'timeestimate' && given['query adjustEstimate'] !== 'leave' ? [{ field, avoidedBy }] : [];
  });
  return { ...change, sideEffects };
}

function readBody(body: JsonObject, call: Asking): Change[] {
  const { writes, field, resource, creates } = call.operation;
  if (field && writes === 'value') return [readChange(field, 'set', body)];
  if (field && call.method === 'DELETE') return [readRemoval(field, body, call)];
  if (field && writes === 'link') return readLink(field, () => writable(resource, 'comment'), body);
  if (field && writes === 'request_comment') return [{ field, operation: 'add', ...readRequestComment(body) }];
  if (field && writes === 'text') return [{ field, operation: 'add', wire: body['text'] ?? null }];
  if (field && writes === 'entry') {
    // Jira replaces the remote link that has this `globalId`, if there is one.
    const finds = body['globalId'] == null ? undefined : plainText(body['globalId']);
    const adds = call.method === 'POST' && finds === undefined;
    return [{ field, operation: adds ? 'add' : 'set', finds, ...readEntry(field, body) }];
  }
  if (writes === 'transition' && !isObject(body['transition'])) throw badRequest('the body needs `transition.id`');
  const keys = ['fields', 'update', ...(creates || writes === 'transition' ? ['transition'] : [])];
  return readFields(resource, objectWith(body, 'the body', keys));
}

export function writeChanges(changes: readonly Change[], { operation: { writes }, method }: Asking): Json | undefined {
  if (writes === 'fields' || writes === 'transition') return writeFields(changes);
  if (method === 'DELETE') return undefined;
  return writes === 'link' ? writeLink(changes) : changes[0]?.wire;
}

/** The entry is named by the path's `{id}`, or else by a parameter of the query. */
function readRemoval(field: Field, body: JsonObject, { operation, arguments: given }: Asking): Change {
  objectWith(body, 'the body', []);
  const inQuery = operation.arguments.filter(({ place, type }) => place === 'query' && type === 'string');
  const inPath = toTexts(given['path id']);
  const [id, ...others] = inPath.length > 0 ? inPath : inQuery.flatMap(({ key }) => toTexts(given[key]));
  if (id === undefined || others.length > 0)
    throw badRequest(`give one of: ${inQuery.map(({ name }) => name).join(', ')}`);
  return {
    field,
    operation: 'remove',
    wire: isComments(field) ? `comment ${id}` : id,
    finds: inPath.length > 0 ? undefined : id,
  };
}
