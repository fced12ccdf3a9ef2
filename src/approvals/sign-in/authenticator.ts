import type { ApprovalSettings } from '../../config/approvals.ts';
import type { SignOuts } from '../../store/store.ts';
import type { Request } from '../http.ts';
import type { Person } from '../person.ts';
import { Refusal } from '../refusal.ts';
import { Attempts } from './attempts.ts';
import { Oidc } from './oidc.ts';
import { Tokens } from './tokens.ts';

const JWT = /^eyJ[\w-]*\.[\w-]+\.[\w-]*$/;

/** No session lasts longer. */
export const SESSION_SECONDS = 8 * 60 * 60;

export interface Session {
  readonly id: string;
  readonly person: Person;
}

/** Every way in which a person proves who they are. */
export class Authenticator {
  readonly tokens: Tokens;
  readonly oidc: Oidc | undefined;
  readonly #attempts = new Attempts();
  readonly #signOuts: SignOuts;

  constructor(settings: ApprovalSettings, signOuts: SignOuts) {
    this.#signOuts = signOuts;
    this.tokens = new Tokens(settings.tokens);
    this.oidc = settings.oidc && new Oidc(settings.oidc, `${settings.url}/sign-in/callback`);
  }

  byToken({ message }: Request, token: string): Person {
    return this.#attempts.guess(message.socket.remoteAddress ?? '', () => this.tokens.holderOf(token));
  }

  async byBearer(request: Request): Promise<Person> {
    const token = /^Bearer +(.+)$/i.exec(request.message.headers.authorization ?? '')?.[1];
    if (token === undefined) throw new Refusal('unauthenticated', 'Send `authorization: Bearer TOKEN`.');
    return (JWT.test(token) ? await this.oidc?.bearerOf(token) : undefined) ?? this.byToken(request, token);
  }

  async bySession(sealed: string): Promise<Person | undefined> {
    const session = await this.#unseal(sealed);
    return session && !(await this.#signOuts.has(session.id)) ? session.person : undefined;
  }

  /** Ends a session on every replica, so that a copy of its cookie opens nothing. */
  async signOut(sealed: string): Promise<void> {
    const session = await this.#unseal(sealed);
    if (session) await this.#signOuts.add(session.id, SESSION_SECONDS * 1000);
  }

  async #unseal(sealed: string): Promise<Session | undefined> {
    if (sealed === '') return undefined;
    return (await this.oidc?.resume(sealed)) ?? this.tokens.resume(sealed);
  }
}
