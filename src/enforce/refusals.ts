import type { Call } from '../call/call.ts';
import type { Field } from '../connector/model.ts';
import type { Denial } from '../plan/plan.ts';
import type { Match } from '../plan/rule.ts';
import type { Slice } from '../policy/slice.ts';
import { textsIn } from '../shape/json.ts';
import { maskText } from '../shape/mask-text.ts';
import { maskValue } from '../shape/mask-value.ts';
import type { FieldVisibility } from '../shape/view.ts';
import { Fault, type BackendFault } from '../wire/fault.ts';
import { cite } from '../wire/message.ts';
import type { Exchange } from './exchange.ts';

const FIELD_ID = /^([a-z][A-Za-z]{1,30}|customfield_\d{1,9})$/;
const MAX_NAMED = 20;
const MAX_ERROR_TEXT = 1000;

/** Why a call is denied. `why` is for the audit line, and `cause` for the agent. */
export interface Reason {
  readonly why: string;
  /** It may depend on the request, the connector and the agent's own grants, and never on a hidden record. */
  readonly cause?: string | undefined;
  /** The rules to blame. Their hints follow the cause. */
  readonly matches?: readonly Match[];
}

/** The sentences that follow "This call is not permitted." */
export function tellAgent({ cause, matches = [] }: Reason): string | undefined {
  const hints = new Set(matches.flatMap(({ rule }) => rule.hint || []));
  return [...(cause ? [cause] : []), ...hints].join(' ') || undefined;
}

/** A denial that holds whatever the record is, and so may be explained. */
export function reasonFor({ why, cause, matches }: Denial, { action, resource }: Slice): Reason {
  const rule = matches.length === 0 ? 'No rule gives' : 'A rule denies';
  return { why, matches, cause: cause ?? `${rule} you \`${action}\` on \`${resource.name}\`.` };
}

/** The start of a cause, such as "`description` is masked for you". */
export function hiddenField({ name }: Field, visibility: FieldVisibility | undefined): string {
  return `\`${name}\` is ${visibility ? 'masked for' : 'hidden from'} you`;
}

/** The backend's refusal, with as much of what it said as the agent may know. */
export function explainRefusal({ upstream }: Exchange, call: Call, fault: BackendFault): Fault {
  const { operation, changes, creates } = call;
  const { connector, codec } = upstream.dialect.api;
  const ids = operation.kind === 'write' ? fault.fieldIds.filter((id) => FIELD_ID.test(id)).slice(0, MAX_NAMED) : [];
  // An objection to a field that an edit leaves alone would tell of its stored value.
  const own = creates
    ? [...operation.resource.fields.values()].filter(({ write }) => write)
    : changes.map(({ field }) => field);
  const told = ids.filter((id) => own.some((field) => codec.fieldId(field) === id));
  const sentences = [fault.message];
  if (told.length > 0) sentences.push(`Check ${told.map(cite).join(', ')}.`);
  if (operation.showsErrors) {
    const patterns = [...connector.patterns.values()];
    const text = maskText(textsIn(maskValue(fault.said, patterns)).join(' '), patterns).slice(0, MAX_ERROR_TEXT);
    if (text.trim() !== '') sentences.push(`It said: ${text.toWellFormed()}`);
  }
  const why = ids.length > 0 ? `${fault.why} about ${ids.map(cite).join(', ')}` : fault.why;
  return new Fault(fault.code, sentences.join(' '), { why });
}

/** The backend's 404 for a write to one field of records that were just found, as for a watcher who does not exist. */
export function explainNotFound({ operation: { field, through } }: Call, thrown: unknown): unknown {
  // A missing entry must read as a hidden one does.
  if (!(thrown instanceof Fault) || thrown.code !== 'not_found' || !field || field.entries || through) return thrown;
  const message = `The record exists, but the backend does not know what the call names for \`${field.name}\`.`;
  return new Fault('not_found', message, { why: thrown.why, turnedAway: thrown.turnedAway });
}
