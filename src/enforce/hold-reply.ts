import { isUtf8 } from 'node:buffer';
import type { HeldCall } from '../call/protocol.ts';
import { denied, Fault } from '../wire/fault.ts';
import type { Reply } from '../wire/http.ts';
import { parseUpstreamJson } from '../wire/json.ts';
import { jsonReply } from '../wire/message.ts';
import type { JsonObject } from '../shape/json.ts';
import type { Hold } from '../store/store.ts';
import type { HoldResult } from './hold-result.ts';

export const DEFERRALS = '/.obpe/deferrals/';

const RETRY_SECONDS = 5;
const REPLAYED =
  'This is the outcome of the same call made earlier, and nothing was done again. It counts as a new call after ten minutes, or once another held call has been sent.';

export function isLive({ state }: Hold): boolean {
  return state === 'pending' || state === 'approved' || state === 'dispatching';
}

/** The comments that approvers chose to send to the agent. */
function commentsOn({ decisions }: Hold): string[] {
  return decisions.filter(({ tellAgent }) => tellAgent).map(({ comment }) => comment);
}

/** The same as sentences, for a model. */
function toldBy(hold: Hold): string | undefined {
  return (
    commentsOn(hold)
      .map((comment) => `An approver says: ${comment}`)
      .join('\n') || undefined
  );
}

/** What the agent may know of a hold: never its rules, its routes or who decided it. */
function summaryOf(hold: Hold): JsonObject {
  const { id, state, deadline } = hold;
  const comments = commentsOn(hold);
  return {
    id,
    state,
    location: DEFERRALS + id,
    expires_at: new Date(deadline).toISOString(),
    comments: comments.length > 0 ? comments : undefined,
  };
}

/** The answer to the held call itself, the first time or again. `refuse` words an error as its backend would. */
export function heldCall(
  hold: Hold,
  result: HoldResult,
  holdStatus: number,
  refuse: (fault: Fault) => Reply,
): HeldCall {
  const { id, state } = hold;
  const location = DEFERRALS + id;
  const reply = isLive(hold) ? waiting(hold, holdStatus, refuse) : (result.reply ?? refuse(faultOf(hold, result)));
  // The backend's own reply has no place for these, so a protocol puts them beside it if it can.
  const told = result.reply && ([toldBy(hold), hold.delivered && REPLAYED].filter(Boolean).join('\n') || undefined);
  return {
    id,
    state,
    location,
    told,
    reply: { ...reply, headers: { ...reply.headers, 'obpe-hold': `${id}; state=${state}` } },
  };
}

function waiting(hold: Hold, status: number, refuse: (fault: Fault) => Reply): Reply {
  const location = DEFERRALS + hold.id;
  const headers = { location, 'retry-after': String(RETRY_SECONDS) };
  const message =
    'This call is held for approval and has not been done. It awaits a person: say so, and do not try another way. ' +
    `To learn the outcome, make the same call again later, or poll ${location}.`;
  if (status === 202) return jsonReply(status, { ...summaryOf(hold), message }, headers);
  const error = refuse(new Fault('conflict', message));
  return { status, headers: { ...error.headers, ...headers }, body: error.body };
}

function faultOf(hold: Hold, { withheld }: HoldResult): Fault {
  const { state } = hold;
  if (withheld) return new Fault('conflict', 'The call was done. Policy has changed since, so its result is withheld.');
  if (state === 'completed') return new Fault('conflict', 'The call was done, and its result is no longer kept.');
  if (state !== 'indeterminate') return denied(`the hold is ${state}`, toldBy(hold));
  return new Fault('bad_upstream', 'The call was sent and no answer came. It may or may not have taken effect.');
}

/** The answer to a poll: the hold's state, and at last its result. */
export function pollReply(hold: Hold, result: HoldResult): Reply {
  if (isLive(hold)) return jsonReply(202, summaryOf(hold), { 'retry-after': String(RETRY_SECONDS) });
  const { reply } = result;
  const isJson = reply?.headers['content-type']?.startsWith('application/json');
  const isText = reply && isUtf8(reply.body);
  const body = isText ? (isJson ? parseUpstreamJson(reply.body) : reply.body.toString() || null) : undefined;
  return jsonReply(200, {
    ...summaryOf(hold),
    result: reply && {
      status: reply.status,
      headers: reply.headers,
      body,
      body_base64: isText ? undefined : reply.body.toString('base64'),
    },
    message: reply ? undefined : lackOfResult(faultOf(hold, result)),
  });
}

/** A poll's 200 must not be taken for the call's success. */
function lackOfResult(fault: Fault): string {
  return fault.code === 'denied' ? 'This call was not done, and will not be.' : fault.message;
}
