import { z } from 'zod';
import type { ApprovalSettings } from '../config/approvals.ts';
import { isBy } from '../store/store.ts';
import type { ApprovalService } from './approval-service.ts';
import {
  basePath,
  matchHoldId,
  page,
  parseOrRefuse,
  readForm,
  redirect,
  requireSameOrigin,
  type Handler,
  type Reply,
  type Request,
} from './http.ts';
import type { Draft } from './page/decision.ts';
import { holdPage, holdStatus } from './page/hold.ts';
import type { Frame } from './page/layout.ts';
import { listPage } from './page/list.ts';
import { refusalPage } from './page/plain.ts';
import { MAX_AT_ONCE, outcomesPage, reviewCard, reviewPage } from './page/several.ts';
import { MAX_CHARACTERS } from './page/values.ts';
import { signatureOf, type Person } from './person.ts';
import { after, queueFilterSchema, queueOf, toDecide, type QueueFilter } from './queue.ts';
import { Refusal } from './refusal.ts';
import type { Authenticator } from './sign-in/authenticator.ts';
import { SignInPages } from './sign-in/pages.ts';
import { decisionInputSchema, holdIdSchema } from './view.ts';

const pageNumber = z.coerce.number().int().positive().catch(1);
const listQuerySchema = z.object({ page: pageNumber, recent: pageNumber });

/** One request of someone who is signed in. */
interface Visit {
  readonly request: Request;
  readonly person: Person;
  readonly filter: QueueFilter;
  readonly frame: Frame;
}

/** The web page's routes. */
export class Pages implements Handler {
  readonly #service: ApprovalService;
  readonly #signIn: SignInPages;
  readonly #origin: string;
  readonly #base: string;

  constructor(settings: ApprovalSettings, service: ApprovalService, authenticator: Authenticator) {
    this.#service = service;
    this.#signIn = new SignInPages(settings, authenticator);
    this.#origin = new URL(settings.url).origin;
    this.#base = basePath(settings);
  }

  async answer(request: Request): Promise<Reply> {
    const { route, query, message } = request;
    const posted = message.method !== 'GET';
    if (posted) requireSameOrigin(request, this.#origin);
    if (/^\w+ \/sign-/.test(route)) return this.#signIn.answer(request);
    const id = matchHoldId(request, /^(?:GET|POST) \/holds\/(.+)$/);
    const raw = matchHoldId(request, /^GET \/holds\/(.+)\/request$/);
    if (!id && !raw && !/^(GET \/|(GET|POST) \/review)$/.test(route)) throw new Refusal('unknown');

    const form = posted ? await readForm(request) : undefined;
    const person = await this.#signIn.personOf(request);
    if (!person) {
      const problem = form && 'Your session has ended, so nothing was decided.';
      return this.#signIn.prompt({ hold: id ?? raw, problem, comment: form?.get('comment') ?? undefined });
    }
    const filter = parseOrRefuse(queueFilterSchema, Object.fromEntries(query));
    const kept = String(new URLSearchParams(Object.entries(filter).filter(([, value]) => value !== '')));
    const visit = { request, person, filter, frame: { base: this.#base, person, filter: kept && `?${kept}` } };
    if (raw) return this.#rawRequest(person, raw);
    if (id) return form ? this.#decide(visit, id, form) : this.#show(visit, id);
    if (route !== 'GET /') return form ? this.#decideSeveral(visit, form) : this.#review(visit, query.getAll('hold'));
    const pages = parseOrRefuse(listQuerySchema, Object.fromEntries(query));
    return page(200, listPage(visit.frame, await queueOf(this.#service, person, filter), filter, pages));
  }

  async refuse(refusal: Refusal, request: Request): Promise<Reply> {
    const person = await this.#signIn.personOf(request).catch(() => undefined);
    return page(refusal.status, refusalPage({ base: this.#base, person }, refusal));
  }

  async #show({ request, person, filter, frame }: Visit, id: string, draft?: Draft, status = 200): Promise<Reply> {
    // The script asks only for what can change, so that the call is not loaded and compared again.
    const refreshing = request.message.headers['obpe-refresh'] !== undefined;
    if (!draft) await this.#service.check(person, [id], refreshing ? { wait: false, most: MAX_CHARACTERS } : {});
    const hold = await this.#service.head(person, id);
    const others = after(hold, await toDecide(this.#service, person, filter));
    if (refreshing) return page(200, holdStatus(frame, hold, others));
    return page(status, holdPage(frame, await this.#service.show(person, id), others, draft));
  }

  async #rawRequest(person: Person, id: string): Promise<Reply> {
    const { method, path, body = '' } = (await this.#service.show(person, id)).review.request;
    return {
      status: 200,
      headers: { 'content-type': 'text/plain; charset=utf-8' },
      body: `${method} ${path}\n\n${body}`,
    };
  }

  async #decide(visit: Visit, id: string, form: URLSearchParams): Promise<Reply> {
    const refusal = await this.#submit(visit.person, id, form.get('digest'), form);
    if (!refusal) return redirect(`${this.#base}/holds/${id}${visit.frame.filter}`);
    return this.#show(visit, id, draftOf(form, refusal), refusal.status);
  }

  async #review({ person, frame }: Visit, given: readonly string[], draft?: Draft): Promise<Reply> {
    const ids = holdIds(given);
    const most = MAX_CHARACTERS / ids.length;
    await this.#service.check(person, ids, { most });
    const cards = [];
    // Each call is drawn before the next is loaded, and one that cannot fit is not loaded.
    for (const id of ids) {
      const hold = await this.#service.head(person, id);
      cards.push(
        reviewCard(frame, hold, hold.size > most ? undefined : await this.#service.show(person, id), ids.length),
      );
    }
    return page(draft ? 400 : 200, reviewPage(frame, cards, draft));
  }

  /** Each hold is decided by itself, under the digest that its card had. */
  async #decideSeveral(visit: Visit, form: URLSearchParams): Promise<Reply> {
    const { person, filter, frame } = visit;
    const ids = holdIds(form.getAll('hold'));
    const outcomes = [];
    for (const id of ids) {
      const refusal = await this.#submit(person, id, form.get(`digest.${id}`), form);
      if (refusal?.code === 'bad_request' && outcomes.length === 0)
        return this.#review(visit, ids, draftOf(form, refusal));
      outcomes.push({ id, refusal });
    }
    const offered = [...form.keys()].filter((name) => name.startsWith('digest.')).length;
    const { holds } = await this.#service.visible(person, { ids, limit: ids.length });
    const others = await toDecide(this.#service, person, filter);
    return page(200, outcomesPage(frame, outcomes, holds, others, form.get('comment') ?? '', offered - ids.length));
  }

  /** Gives the refusal, if there is one. The same decision again, as from a double click, is none. */
  async #submit(
    person: Person,
    id: string,
    digest: string | null,
    form: URLSearchParams,
  ): Promise<Refusal | undefined> {
    const given = {
      verdict: form.get('verdict'),
      digest,
      comment: form.get('comment') ?? '',
      tell_agent: form.has('tell_agent'),
    };
    try {
      const input = parseOrRefuse(decisionInputSchema, given);
      await this.#service.decide(person, id, input).catch(async (error: unknown) => {
        if (!(error instanceof Refusal && error.code === 'already_decided')) throw error;
        const own = (await this.#service.head(person, id)).decisions.find((one) => isBy(one, signatureOf(person)));
        if (own?.verdict !== input.verdict || own.comment !== input.comment) throw error;
      });
      return undefined;
    } catch (error) {
      if (error instanceof Refusal) return error;
      throw error;
    }
  }
}

function draftOf(form: URLSearchParams, { message }: Refusal): Draft {
  return { problem: message, comment: form.get('comment') ?? '', tellAgent: form.has('tell_agent') };
}

function holdIds(given: readonly string[]): string[] {
  if (given.length === 0) throw new Refusal('bad_request', 'No call is selected. Go back, and select at least one.');
  if (given.length > MAX_AT_ONCE)
    throw new Refusal('bad_request', `At most ${MAX_AT_ONCE} calls can be decided at once.`);
  return [...new Set(parseOrRefuse(z.array(holdIdSchema), given))];
}
