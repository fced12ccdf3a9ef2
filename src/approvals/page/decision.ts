// The parts of a page with which one decides: the comment, the two buttons, and the way to the next hold.
import { MAX_COMMENT, type HoldSummary } from '../view.ts';
import { h, type Html } from './html.ts';
import { icon, note, type Frame } from './layout.ts';

/** A decision that was not accepted, with what would otherwise be lost. */
export interface Draft {
  readonly problem: string;
  readonly comment: string;
  readonly tellAgent: boolean;
}

export function notRecorded(draft: Draft | undefined): Html | undefined {
  return draft && note('bad', `Your decision was not recorded. ${draft.problem}`);
}

/** `key` names the comment that the script keeps across a sign-in. A browser drops the first line feed of the box. */
export function decisionForm(action: string, key: string, fields: Html, draft: Draft | undefined): Html {
  return h`<section>
      <form id="decision-form" method="post" action="${action}">${fields}
        <textarea name="comment" rows="2" data-key="c" data-draft="${key}" data-most="${MAX_COMMENT}" dir="auto" aria-label="Comment" aria-describedby="count" placeholder="Add a comment (optional)">\n${draft?.comment}</textarea>
        <div class="line"><label class="check"><input type="checkbox" name="tell_agent" ${draft?.tellAgent && 'checked'}> Let the agent read it</label><small id="count" aria-live="polite"></small></div>
      </form>
    </section>
    <div class="actions">
      <button class="button reject" form="decision-form" name="verdict" value="reject" data-key="r">${icon('cross')}Reject</button>
      <button class="button approve" form="decision-form" name="verdict" value="approve" data-key="a">${icon('check')}Approve</button>
    </div>`;
}

/** A comment that has no form left to go into. */
export function keptComment(comment: string | undefined): Html | false {
  return (
    !!comment &&
    h`<label class="kept">Your comment<textarea readonly rows="3" dir="auto">\n${comment}</textarea></label>`
  );
}

export function backLink({ base, filter }: Frame): Html {
  return h`<a class="back" href="${base}/${filter}" data-key="u">${icon('back')}All holds</a>`;
}

/** `prominent` once the hold in view needs nothing more. */
export function nextLink({ base, filter }: Frame, others: readonly HoldSummary[], prominent: boolean): Html {
  const [next] = others;
  if (!next) return h`${prominent && h`<small>Nothing else waits for you${filter && ' under this filter'}.</small>`}`;
  return h`<a id="next" class="${prominent ? 'button primary next' : 'back'}" href="${base}/holds/${next.id}${filter}" data-key="n">Next (${others.length} waiting)${icon('next')}</a>`;
}

export const DECISION_KEYS = {
  a: 'Go to Approve; Enter confirms',
  r: 'Go to Reject; Enter confirms',
  c: 'Write a comment',
  n: 'Open the next call',
  u: 'Back to all holds',
};
