import type { ApprovalSettings } from '../../config/approvals.ts';
import { basePath, page, readForm, redirect, type Reply, type Request } from '../http.ts';
import { signInPage, type Prompt } from '../page/plain.ts';
import type { Person } from '../person.ts';
import { Refusal } from '../refusal.ts';
import { holdIdSchema } from '../view.ts';
import { SESSION_SECONDS, type Authenticator } from './authenticator.ts';
import { Cookie } from './cookies.ts';
import { FLOW_SECONDS } from './oidc.ts';

/** The routes that begin and end a browser's session. */
export class SignInPages {
  readonly #settings: ApprovalSettings;
  readonly #authenticator: Authenticator;
  readonly #base: string;
  readonly #session: Cookie;
  readonly #flow: Cookie;

  constructor(settings: ApprovalSettings, authenticator: Authenticator) {
    const url = new URL(settings.url);
    this.#settings = settings;
    this.#authenticator = authenticator;
    this.#base = basePath(settings);
    this.#session = new Cookie('session', url);
    this.#flow = new Cookie('flow', url);
  }

  personOf(request: Request): Promise<Person | undefined> {
    return this.#authenticator.bySession(this.#session.read(request));
  }

  prompt(prompt: Prompt, status = prompt.problem ? 401 : 200): Reply {
    return page(status, signInPage({ base: this.#base }, this.#settings, prompt));
  }

  async answer(request: Request): Promise<Reply> {
    const { route, query } = request;
    const { oidc, tokens } = this.#authenticator;
    // The only place to return to is a hold, so a link cannot redirect elsewhere.
    const hold = holdIdSchema.safeParse(query.get('hold')).data;
    if (route === 'POST /sign-out') {
      await this.#authenticator.signOut(this.#session.read(request));
      return this.#goTo(undefined, this.#session.write('', 0));
    }
    if (route === 'POST /sign-in') {
      const token = (await readForm(request)).get('token') ?? '';
      try {
        const { name } = this.#authenticator.byToken(request, token.trim());
        return this.#startSession(await tokens.session(name, SESSION_SECONDS), hold);
      } catch (error) {
        if (!(error instanceof Refusal)) throw error;
        return this.prompt({ hold, problem: error.message }, error.status);
      }
    }
    if (route === 'GET /sign-in' || route === 'GET /sign-out') return this.#goOn(request, { hold });
    if (route === 'GET /sign-in/link') {
      const session = query.get('session') ?? '';
      if (await this.#authenticator.bySession(session).then((person) => person?.via === 'token'))
        return this.#startSession(session, hold);
      return this.#goOn(request, { hold, problem: 'This link is not valid, or has expired.' });
    }
    if (oidc && route === 'GET /sign-in/oidc') {
      const { url, flow } = await oidc.begin(hold);
      return redirect(url, this.#flow.write(flow, FLOW_SECONDS));
    }
    if (oidc && route === 'GET /sign-in/callback') {
      const flow = this.#flow.read(request);
      // The back button leads here again after a sign-in.
      if (flow === '' && (await this.personOf(request))) return this.#goTo(undefined);
      const done = await oidc.finish(query, flow);
      return this.#startSession(done.session, done.hold);
    }
    throw new Refusal('unknown');
  }

  /** Someone who is signed in is not asked again. */
  async #goOn(request: Request, prompt: Prompt): Promise<Reply> {
    return (await this.personOf(request)) ? this.#goTo(prompt.hold) : this.prompt(prompt);
  }

  #startSession(session: string, hold: string | undefined): Reply {
    return this.#goTo(hold, [...this.#session.write(session, SESSION_SECONDS), ...this.#flow.write('', 0)]);
  }

  #goTo(hold: string | undefined, cookies: string[] = []): Reply {
    return redirect(hold === undefined ? `${this.#base}/` : `${this.#base}/holds/${hold}`, cookies);
  }
}
