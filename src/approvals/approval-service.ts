import { setTimeout as sleep } from 'node:timers/promises';
import { parseSummary, printSummary, type StoredSummary } from '../enforce/hold-summary.ts';
import { reviewSchema, type Review } from '../enforce/snapshot.ts';
import type { Approvers } from '../policy/approvers.ts';
import { isBy, type HoldFilter, type HoldHead, type HoldState, type ListedHold, type Store } from '../store/store.ts';
import { conflictOfInterest, signatureOf, type Person } from './person.ts';
import { Refusal, type RefusalCode } from './refusal.ts';
import type { DecisionInput, HoldSummary, Listing, ShownHold } from './view.ts';

const PAGE = 50;
/** The most holds that are read from the store to fill one page of the API. */
const MAX_SCAN = 1000;
const CHECK_POLL_MS = 50;

interface Known {
  readonly hold: HoldHead & Partial<Pick<ListedHold, 'warning'>>;
  readonly summary: StoredSummary;
}

/** The routes of a hold for which one person may take an action. */
type Rights = (action: 'view' | 'decide', known: Known) => string[];

/** The holds as each person may see and decide them. The API and the page both go through it. */
export class ApprovalService {
  readonly #store: Pick<Store, 'holds' | 'notes'>;
  readonly #approvers: () => Approvers;
  readonly #audit: (line: object) => void;
  readonly #checkWaitMs: number;

  constructor(store: Store, approvers: () => Approvers, audit: (line: object) => void, checkWaitMs: number) {
    this.#store = store;
    this.#approvers = approvers;
    this.#audit = audit;
    this.#checkWaitMs = checkWaitMs;
  }

  /** The holds of a filter that a person may see, and whether the filter's limit cut them short. No call is loaded. */
  async visible(person: Person, filter: HoldFilter): Promise<{ holds: HoldSummary[]; last: string | undefined }> {
    const listed = await this.#store.holds.list(filter);
    const rights = this.#rightsOf(person);
    const holds = (await this.#known(listed, rights)).map((known) => summaryOf(person, rights, known));
    return { holds, last: listed[filter.limit - 1]?.id };
  }

  async list(person: Person, states: readonly HoldState[] | undefined, after?: string): Promise<Listing> {
    const holds: HoldSummary[] = [];
    let next = after;
    for (let scanned = 0; scanned === 0 || (next !== undefined && scanned < MAX_SCAN); scanned += PAGE) {
      const page = await this.visible(person, { states, after: next, limit: PAGE });
      holds.push(...page.holds);
      next = page.last;
      if (holds.length > PAGE) return { holds: holds.slice(0, PAGE), next: holds[PAGE - 1]?.id };
    }
    return { holds, next };
  }

  async head(person: Person, id: string): Promise<HoldSummary> {
    const rights = this.#rightsOf(person);
    return summaryOf(person, rights, await this.#find(id, rights));
  }

  async show(person: Person, id: string): Promise<ShownHold> {
    const hold = await this.head(person, id);
    const stored = await this.#store.holds.get(id);
    if (stored?.snapshot === undefined) throw new Refusal('unknown');
    return { hold, digest: stored.digest, review: reviewIn(stored.snapshot) };
  }

  /**
   * Has the processors check that these writes could still be sent, since only they can reach the backend. It waits a
   * moment for their answer, unless `wait` is false. It passes over a call whose size is above `most`.
   */
  async check(person: Person, ids: readonly string[], { wait = true, most = Infinity } = {}): Promise<void> {
    const { holds } = await this.visible(person, { ids, states: ['pending'], limit: ids.length });
    const writes = holds.filter(
      ({ record, actions, size }) => size <= most && record !== undefined && !actions.includes('get'),
    );
    if (writes.length === 0) return;
    const wanted = { ids: writes.map(({ id }) => id), states: ['pending'], only: 'wanted', limit: 1 } as const;
    await this.#store.notes.wantCheck(wanted.ids);
    for (const end = performance.now() + this.#checkWaitMs; wait && performance.now() < end;) {
      await sleep(CHECK_POLL_MS);
      if ((await this.#store.holds.list(wanted)).length === 0) return;
    }
  }

  async decide(person: Person, id: string, input: DecisionInput): Promise<ShownHold> {
    const { verdict, digest, comment } = input;
    const rights = this.#rightsOf(person);
    const known = await this.#find(id, rights);
    const tellAgent = (input.tell_agent && comment !== '') || undefined;
    const record = (outcome: string, more?: object): void => {
      const who = { ...signatureOf(person), via: person.via };
      const what = { verdict, digest, tell_agent: tellAgent };
      this.#audit({ event: 'decision', hold: id, agent: known.hold.agent, ...who, ...what, outcome, ...more });
    };
    const routes = routesToDecide(person, rights, known);
    if (typeof routes === 'string') {
      record(routes);
      throw new Refusal(routes);
    }
    // The audit line is written first, so that no decision takes effect while the audit log is down.
    record('submitted', { routes });
    const decision = { ...signatureOf(person), verdict, routes, comment, tellAgent };
    const decided = await this.#store.holds.decide(id, digest, decision);
    try {
      if (typeof decided === 'string') record(decided);
      else record('accepted', { routes, state: decided.state });
    } catch {
      // The attempt is already audited and the store has answered, so report that answer even if this line is lost.
    }
    if (typeof decided === 'string') throw new Refusal(decided);
    const hold = summaryOf(person, rights, { hold: decided, summary: known.summary });
    return { hold, digest, review: reviewIn(decided.snapshot ?? '') };
  }

  async #find(id: string, rights: Rights): Promise<Known> {
    const [known] = await this.#known(await this.#store.holds.list({ ids: [id], limit: 1 }), rights);
    if (!known) throw new Refusal('unknown');
    return known;
  }

  /** Those that may be viewed. A hold with no summary gets one, from its call, and only one call is loaded at a time. */
  async #known(listed: readonly ListedHold[], rights: Rights): Promise<Known[]> {
    const visible: Known[] = [];
    for (const hold of listed) {
      const summary = hold.summary ?? (await this.#summarize(hold.id));
      const known = summary === undefined ? undefined : { hold, summary: parseSummary(summary) };
      if (known && rights('view', known).length > 0) visible.push(known);
    }
    return visible;
  }

  async #summarize(id: string): Promise<string | undefined> {
    const snapshot = (await this.#store.holds.get(id))?.snapshot;
    const summary = snapshot && printSummary(reviewIn(snapshot));
    if (summary) await this.#store.notes.summarize(id, summary);
    return summary;
  }

  /** Many holds look the same to policy, so it is asked once for each kind. */
  #rightsOf(person: Person): Rights {
    const approvers = this.#approvers();
    const answers = new Map<string, string[]>();
    return (action, { hold: { routes }, summary: { agent, upstream, actions, resource, onBehalfOf } }) => {
      const facts = { agent, upstream, actions, resource, onBehalfOf, routes };
      const key = JSON.stringify([action, facts]);
      const answer = answers.get(key) ?? approvers.routes(person, action, facts);
      answers.set(key, answer);
      return answer;
    };
  }
}

function reviewIn(snapshot: string): Review {
  // The agent's own request is as large as the review, and is not checked here.
  return reviewSchema.parse(JSON.parse(snapshot).review);
}

/** The undecided approver groups that a person may decide for, or why there is none. */
function routesToDecide(person: Person, rights: Rights, known: Known): string[] | RefusalCode {
  const { state, decisions } = known.hold;
  if (state !== 'pending') return state === 'expired' ? 'expired' : 'already_decided';
  const conflict = conflictOfInterest(person, known.summary.onBehalfOf);
  if (conflict) return conflict;
  const routes = rights('decide', known);
  if (routes.length === 0) return 'not_permitted';
  const open = routes.filter((route) => !decisions.some((decision) => decision.routes.includes(route)));
  return open.length === 0 || decisions.some((past) => isBy(past, signatureOf(person))) ? 'already_decided' : open;
}

function summaryOf(person: Person, rights: Rights, known: Known): HoldSummary {
  const { hold } = known;
  const { onBehalfOf, ...summary } = known.summary;
  const toDecide = routesToDecide(person, rights, known);
  return {
    id: hold.id,
    state: hold.state,
    why: hold.why,
    warning: hold.state === 'pending' ? hold.warning : undefined,
    routes: [...hold.routes],
    created_at: iso(hold.createdAt),
    expires_at: iso(hold.deadline),
    now: iso(hold.now),
    ...summary,
    on_behalf_of: onBehalfOf,
    decisions: hold.decisions.map(({ tellAgent, ...decision }) => ({
      ...decision,
      routes: [...decision.routes],
      tell_agent: tellAgent,
      at: iso(decision.at),
    })),
    cannot_decide: typeof toDecide === 'string' ? new Refusal(toDecide).message : undefined,
  };
}

function iso(time: number): string {
  return new Date(time).toISOString();
}
