import { decidedAt, FACETS, MAX_ENDED, MAX_LIVE, type Queue, type QueueFilter } from '../queue.ts';
import type { HoldSummary } from '../view.ts';
import { h, shown, type Html } from './html.ts';
import { icon, layout, note, shortcuts, type Frame } from './layout.ts';
import { MAX_AT_ONCE } from './several.ts';
import { ago, badge, cause, headline, lookOf } from './state.ts';

const REFRESH_SECONDS = 5;
const RECENT_ROWS = 20;
const KEYS = {
  j: 'Next call',
  k: 'Previous call',
  x: 'Select it',
  Enter: 'Open it',
  s: 'Select all on this page',
  v: 'Review the selected calls',
  '/': 'Search',
};

/** Which page of each list is wanted. */
export interface PageNumbers {
  readonly page: number;
  readonly recent: number;
}

/** The page that lists pending holds, and then those that have been decided. */
export function listPage(frame: Frame, queue: Queue, filter: QueueFilter, numbers: PageNumbers): Html {
  const { waiting, recent, all, moreLive, moreEnded } = queue;
  const total = all.filter(({ state }) => state === 'pending').length;
  const count = `${total.toLocaleString('en')}${moreLive ? '+' : ''}`;
  const forOthers = waiting.filter(({ cannot_decide }) => cannot_decide !== undefined).length;
  const facts = [
    frame.filter && `${waiting.length} of ${count} match`,
    forOthers > 0 && `${forOthers} for someone else to decide`,
  ];
  const none =
    total > 0 ? 'No waiting call matches.' : moreLive ? 'None of those is for you.' : 'No call is waiting for you.';
  const content = h`<div id="state" data-live>
      <h1 class="heading">Waiting${total > 0 && h`<span class="badge wait">${count}</span>`}<small>${facts.filter(Boolean).join(' · ')}</small></h1>
      ${moreLive && note('wait', `Only the ${MAX_LIVE.toLocaleString('en')} holds that expire first are looked through.`)}
      ${trouble(frame, queue)}
    </div>
    ${filters(frame, all, filter)}
    <form id="waiting" action="${frame.base}/review" data-live>
      ${Object.entries(filter).map(([name, value]) => value !== '' && h`<input type="hidden" name="${name}" value="${value}">`)}
      ${
        waiting.length === 0
          ? h`<p class="card empty"><span class="dot good">${icon('check')}</span>${none}</p>`
          : h`<div id="selection" class="line selection">
              <label class="check"><input type="checkbox" id="select-all" data-key="s"> Select all</label>
              <button class="button" data-key="v">Review selected</button>
            </div>${rows(frame, waiting, 'page', numbers, MAX_AT_ONCE)}`
      }
    </form>
    <div id="recent" data-live>
      ${recent.length > 0 && h`<h2 class="heading">Recent</h2>${rows(frame, recent, 'recent', numbers, RECENT_ROWS)}`}
      ${moreEnded && h`<small>Recent looks through the last ${MAX_ENDED.toLocaleString('en')} holds that ended.</small>`}
    </div>
    <footer>${shortcuts(KEYS)}</footer>`;
  return layout(frame, total > 0 ? `(${count}) Approvals` : 'Approvals', content, REFRESH_SECONDS);
}

function trouble({ base }: Frame, { stuck }: Queue): Html | undefined {
  const [first] = stuck;
  const which = stuck.length === 1 ? 'An approved call has' : `${stuck.length} approved calls have`;
  return (
    first &&
    h`<p class="note wait" role="status">${icon('alert')}<span><a class="link" href="${base}/holds/${first.id}">${which} not been sent.</a>
      ${shown(first.why === undefined ? lookOf(first).meaning : cause(first.why))}</span></p>`
  );
}

/** A filter is offered only where it has something to choose between. */
function filters({ base, filter: active }: Frame, all: readonly HoldSummary[], filter: QueueFilter): Html {
  const chosen: Readonly<Record<string, string>> = filter;
  const selects = Object.entries(FACETS).map(([name, valuesOf]) => {
    const values = [...new Set([...all.flatMap(valuesOf), chosen[name] ?? ''])].filter(Boolean).sort();
    const options = values.map((value) => h`<option ${value === chosen[name] && 'selected'}>${value}</option>`);
    return (
      (values.length > 1 || chosen[name] !== '') &&
      h`<select name="${name}" aria-label="Filter by ${name}"><option value="">Any ${name}</option>${options}</select>`
    );
  });
  return h`<form class="filters" role="search" action="${base}/">
    <input type="search" name="q" value="${filter.q}" maxlength="200" aria-label="Search" placeholder="Search" data-key="/">
    ${selects}<button class="button">Filter</button>${active && h`<a class="link" href="${base}/">Clear</a>`}
  </form>`;
}

/** One page of a list. A page past the end, as after its holds were decided, gives the last one. */
function rows(
  frame: Frame,
  holds: readonly HoldSummary[],
  name: keyof PageNumbers,
  numbers: PageNumbers,
  size: number,
): Html {
  const last = Math.ceil(holds.length / size);
  const at = Math.min(numbers[name], last);
  const listed = holds.slice((at - 1) * size, at * size);
  const link = (to: number, words: string): Html | false => {
    const query = new URLSearchParams({ ...Object.fromEntries(new URLSearchParams(frame.filter)), [name]: String(to) });
    return (
      to >= 1 &&
      to <= last &&
      h`<a id="${name}-${to}" class="link" href="${frame.base}/?${String(query)}${name === 'recent' && '#recent'}">${words}</a>`
    );
  };
  const [before, after] = name === 'page' ? ['Sooner', 'Later'] : ['Newer', 'Older'];
  return h`<ul id="${name}-rows" class="card holds">${listed.map((hold) => row(frame, hold))}</ul>
    ${last > 1 && h`<p id="${name}-pages" class="pages">${link(at - 1, before)}<small>${(at - 1) * size + 1} to ${(at - 1) * size + listed.length} of ${holds.length}</small>${link(at + 1, after)}</p>`}`;
}

function row({ base, filter }: Frame, hold: HoldSummary): Html {
  const { id, state, title, preview, more, decisions } = hold;
  const decided = decisions.map(
    ({ verdict, approver, comment }) =>
      h`<span class="said">${verdict === 'approve' ? 'Approved' : 'Rejected'} by ${shown(approver)}${comment !== '' && h`: <q>${shown(comment)}</q>`}</span>`,
  );
  const reason = hold.cannot_decide ?? hold.reasons[0]?.reason ?? `Needs ${hold.routes.join(', ')}`;
  const choice = h`<label class="pick"><input type="checkbox" name="hold" value="${id}" aria-labelledby="what-${id}"></label>`;
  return h`<li id="hold-${id}">${hold.cannot_decide === undefined && choice}<a href="${base}/holds/${id}${filter}">
    <span class="what" id="what-${id}">${headline(hold)}${title !== undefined && h` <span class="title">${shown(title)}</span>`}</span>
    ${preview.map((line) => h`<span class="preview">${shown(line)}</span>`)}${more > 0 && h`<small>and ${more} more</small>`}
    ${decided}${state === 'pending' && h`<span class="why">${shown(reason)}</span>`}
    <small>${shown(hold.upstream)} · ${ago(state === 'pending' ? hold.created_at : decidedAt(hold), hold)}${
      hold.warning !== undefined && h` · <b>may not be sent</b>`
    }</small>
    ${badge(hold)}
  </a></li>`;
}
