// Deciding several holds at once. Each is shown whole, and has its own digest.
import type { Refusal } from '../refusal.ts';
import type { HoldSummary, ShownHold } from '../view.ts';
import { drawCall } from './changes.ts';
import { backLink, DECISION_KEYS, decisionForm, keptComment, nextLink, notRecorded, type Draft } from './decision.ts';
import { heading, reasons, record } from './hold.ts';
import { h, shown, type Html } from './html.ts';
import { layout, note, shortcuts, type Frame } from './layout.ts';
import { badge, headline, warningOf } from './state.ts';

export const MAX_AT_ONCE = 50;

/** One of `count` holds on the page. One that cannot be shown whole here must be decided on its own page. */
export function reviewCard(
  { base, filter }: Frame,
  hold: HoldSummary,
  call: ShownHold | undefined,
  count: number,
): Html {
  const { digest = '', review } = call ?? {};
  const { html, whole } = review ? drawCall(review, 1 / count) : { html: undefined, whole: false };
  const obstacle = hold.cannot_decide ?? (whole ? undefined : 'It is too long for this page. Open it to decide it.');
  const choice = h`<label class="check"><input type="checkbox" form="decision-form" name="hold" value="${hold.id}" ${
    hold.warning === undefined && 'checked'
  }> Include this call</label><input type="hidden" form="decision-form" name="digest.${hold.id}" value="${digest}">`;
  return h`<article class="card">
    <header>${heading(hold, 'h2')}${review && record(review)}${warningOf(hold)}</header>
    ${reasons(hold)} ${whole && html}
    <section class="line">${obstacle === undefined ? choice : note('quiet', obstacle)}
      <a class="link" href="${base}/holds/${hold.id}${filter}">Open${call && h` <code>${digest.slice(0, 12)}</code>`}</a>
    </section>
  </article>`;
}

export function reviewPage(frame: Frame, cards: readonly Html[], draft: Draft | undefined): Html {
  const title = `Review ${cards.length} ${cards.length === 1 ? 'call' : 'calls'}`;
  const action = `${frame.base}/review${frame.filter ?? ''}`;
  const content = h`<nav aria-label="Holds">${backLink(frame)}</nav> ${notRecorded(draft)}
    <h1 class="heading">${title}</h1>${cards}
    <div class="card several">${decisionForm(action, 'several', h`<p class="overview">This decides each call that is ticked above.</p>`, draft)}</div>
    <footer>${shortcuts(DECISION_KEYS)}</footer>`;
  return layout(frame, title, content);
}

/** What became of each decision. `holds` are the same holds as they are now. */
export function outcomesPage(
  frame: Frame,
  outcomes: readonly { readonly id: string; readonly refusal: Refusal | undefined }[],
  holds: readonly HoldSummary[],
  others: readonly HoldSummary[],
  comment: string,
  unticked: number,
): Html {
  const refused = outcomes.filter(({ refusal }) => refusal).length;
  const rows = outcomes.map(({ id, refusal }) => {
    const hold = holds.find((one) => one.id === id);
    return h`<li><a href="${frame.base}/holds/${id}${frame.filter}">
      <span class="what">${hold ? headline(hold) : id}</span>
      <span class="why">${shown(refusal ? `Not recorded. ${refusal.message}` : 'Recorded.')}</span>${hold && badge(hold)}
    </a></li>`;
  });
  const content = h`<nav class="line" aria-label="Holds">${backLink(frame)}${nextLink(frame, others, true)}</nav>
    <h1 class="heading" data-decided="several">${outcomes.length - refused} of ${outcomes.length} decisions recorded</h1>
    ${unticked > 0 && note('wait', `${unticked} more ${unticked === 1 ? 'was' : 'were'} not ticked, and so not decided.`)}
    ${refused > 0 && h`${note('bad', 'Some decisions were not recorded.')}${keptComment(comment)}`}
    <ul class="card holds">${rows}</ul>`;
  return layout(frame, 'Decided', content);
}
