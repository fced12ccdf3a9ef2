import type { Review } from '../../enforce/snapshot.ts';
import type { HoldSummary, ShownHold } from '../view.ts';
import { drawCall } from './changes.ts';
import { backLink, DECISION_KEYS, decisionForm, keptComment, nextLink, notRecorded, type Draft } from './decision.ts';
import { h, shown, type Html } from './html.ts';
import { icon, layout, note, shortcuts, type Frame } from './layout.ts';
import { ago, badge, cause, headline, lookOf, STATES, warningOf } from './state.ts';

const REFRESH_SECONDS: Partial<Record<HoldSummary['state'], number>> = { pending: 10, approved: 1, dispatching: 1 };

/** One hold, with all that is needed to decide it. `others` are those that wait for the same person. */
export function holdPage(frame: Frame, shownHold: ShownHold, others: readonly HoldSummary[], draft?: Draft): Html {
  const { hold, digest, review } = shownHold;
  const path = `${frame.base}/holds/${hold.id}`;
  const form = h`<input type="hidden" name="digest" value="${digest}">`;
  const content = h`${navigation(frame, hold, others)} ${notRecorded(draft)}
    <article class="card">
      <header>${heading(hold, 'h1')}${record(review)}${outcome(hold)}</header>
      ${reasons(hold)} ${drawCall(review).html} ${decisions(hold)}
      ${
        hold.cannot_decide === undefined
          ? decisionForm(path + (frame.filter ?? ''), hold.id, form, draft)
          : h`<section data-decided="${hold.id}">${hold.state === 'pending' && note('quiet', hold.cannot_decide)}${keptComment(draft?.comment)}</section>`
      }
    </article>
    <footer>
      <dl class="ids"><dt>Hold</dt><dd>${hold.id}</dd><dt>Digest</dt><dd>${digest}</dd></dl>
      <a class="link" href="${path}/request">The exact request</a>
      ${shortcuts(DECISION_KEYS)}
    </footer>`;
  return inLayout(frame, hold, content);
}

/** Only the parts of that page that can change while it is open. */
export function holdStatus(frame: Frame, hold: HoldSummary, others: readonly HoldSummary[]): Html {
  return inLayout(
    frame,
    hold,
    h`${navigation(frame, hold, others)}${heading(hold, 'h1')}${outcome(hold)}${decisions(hold)}`,
  );
}

function inLayout(frame: Frame, hold: HoldSummary, content: Html): Html {
  return layout(frame, `${lookOf(hold).label}: ${hold.agent}`, content, REFRESH_SECONDS[hold.state]);
}

function navigation(frame: Frame, hold: HoldSummary, others: readonly HoldSummary[]): Html {
  return h`<nav id="navigation" class="line" aria-label="Holds" data-live>${backLink(frame)}${nextLink(frame, others, hold.cannot_decide !== undefined)}</nav>`;
}

export function heading(hold: HoldSummary, level: 'h1' | 'h2'): Html {
  return h`<div id="heading-${hold.id}" class="about" data-live>
    <div class="line"><span class="where">${shown(hold.upstream)} · ${shown(hold.resource)}</span>${badge(hold)}</div>
    ${{ markup: `<${level} class="headline">` }}${headline(hold)}${{ markup: `</${level}>` }}
    <p class="meta">${hold.on_behalf_of !== undefined && h`For ${shown(hold.on_behalf_of)} · `}${ago(hold.created_at, hold)}</p>
  </div>`;
}

export function record({ title, link, record: name }: Review): Html | false {
  const words = shown(title ?? `Open ${name ?? 'the record'}`);
  if (link === undefined || !/^https?:\/\//.test(link)) return title !== undefined && h`<p class="record">${words}</p>`;
  return h`<p class="record"><a class="link" href="${link}" target="_blank" rel="noopener noreferrer">${words}</a></p>`;
}

function outcome(hold: HoldSummary): Html {
  const look = lookOf(hold);

  const why = hold.why !== undefined && ` ${cause(hold.why)}`;
  const ended = h`<p class="note ${look.tone}" role="status">${icon(look.icon)}<span>${look.meaning}${why && shown(why)}</span></p>`;
  return h`<div id="outcome" data-live>${hold.state === 'pending' ? warningOf(hold) : ended}</div>`;
}

export function reasons(hold: HoldSummary): Html {
  const ofRule = ({ rule, tier }: HoldSummary['reasons'][number]) =>
    hold.reasons.filter((one) => one.rule === rule && one.tier === tier);
  const items = hold.reasons
    .filter((one) => ofRule(one)[0] === one)
    .map((first) => {
      const { rule, tier, reason } = first;
      const routes = new Intl.ListFormat('en-GB').format(new Set(ofRule(first).map(({ route }) => route)));
      return h`<div class="reason">
      <p>${shown(reason ?? 'Policy asks for approval of this call.')}</p>
      <small>Needs <b>${shown(routes)}</b> · ${tier} rule <code>${shown(rule)}</code></small>
    </div>`;
    });
  return h`<section><h2>Why it is held</h2>${items}</section>`;
}

function decisions(hold: HoldSummary): Html {
  const made = hold.decisions.map(({ approver, subject, verdict, routes, comment, tell_agent, at }) => {
    const look = STATES[verdict === 'approve' ? 'approved' : 'rejected'];
    return h`<li><span class="dot ${look.tone}">${icon(look.icon)}</span><div>
      <b>${shown(approver)}</b> ${look.label.toLowerCase()} for ${shown(routes.join(', '))} <small>${ago(at, hold)}</small>
      ${subject !== undefined && h`<small class="subject">Account ${shown(subject)}</small>`}
      ${comment !== '' && h`<blockquote class="comment">${shown(comment)}</blockquote>`}
      ${tell_agent && h`<small>The agent can read this comment.</small>`}
    </div></li>`;
  });
  const open = hold.routes
    .filter((route) => hold.state === 'pending' && !hold.decisions.some(({ routes }) => routes.includes(route)))
    .map(
      (route) =>
        h`<li><span class="dot wait">${icon('clock')}</span><div>Waiting for <b>${shown(route)}</b></div></li>`,
    );
  return h`<div id="decisions" data-live>${
    made.length > 0 && h`<section><h2>Decisions</h2><ul class="decisions">${made}${open}</ul></section>`
  }</div>`;
}
