import { createHash, timingSafeEqual } from 'node:crypto';
import { z } from 'zod';
import type { ApprovalSettings, TokenApprover } from '../../config/approvals.ts';
import { rotatingSecret } from '../../config/secret.ts';
import { LoadError } from '../../connector/problem.ts';
import type { Person } from '../person.ts';
import type { Session } from './authenticator.ts';
import { seal, unseal } from './seal.ts';

const MIN_LENGTH = 16;
const LINK_SECONDS = 15 * 60;

interface Holder extends TokenApprover {
  readonly token: () => string;
}

/** The approvers who sign in with a token. One whose token has become unreadable or weak cannot sign in. */
export class Tokens {
  readonly #holders: readonly Holder[];

  /** Throws a `LoadError` unless every token is readable, long enough and different from the others. */
  constructor(approvers: readonly TokenApprover[]) {
    this.#holders = approvers.map((approver) => ({ ...approver, token: rotatingSecret(approver.source) }));
    for (const { name, source, token } of this.#holders) {
      const file = 'file' in source ? source.file : `$${source.env}`;
      const help = 'make one with `openssl rand -hex 32`';
      if (token().length < MIN_LENGTH) {
        throw new LoadError([{ file, message: `the token of \`${name}\` is under ${MIN_LENGTH} characters`, help }]);
      }
      if (!this.holderOf(token())) {
        throw new LoadError([{ file, message: `\`${name}\` shares a token with another approver`, help }]);
      }
    }
  }

  holderOf(token: string): Person | undefined {
    const given = sha256(token);
    const [match, second] = this.#holders.filter((holder) => {
      const expected = current(holder);
      return expected !== undefined && timingSafeEqual(given, sha256(expected));
    });
    return match && !second ? personOf(match) : undefined;
  }

  /** A session is sealed with its holder's token, so no holder can make another's. */
  async session(name: string, seconds: number): Promise<string> {
    const holder = this.#holders.find((one) => one.name === name);
    if (!holder) throw new Error(`\`${name}\` is not in \`approvals.tokens\``);
    return seal(holder.token(), `token session ${name}`, {}, seconds);
  }

  async resume(session: string): Promise<Session | undefined> {
    for (const holder of this.#holders) {
      const token = current(holder);
      const claims =
        token && (await unseal(token, `token session ${holder.name}`, session, z.object({ jti: z.string() })));
      if (claims) return { id: claims.jti, person: personOf(holder) };
    }
    return undefined;
  }
}

/** A link that signs a token's holder in and opens a hold. It has no token in it, and its session lasts 15 minutes. */
export async function signInLink(settings: ApprovalSettings, name: string, hold?: string): Promise<string> {
  const session = await new Tokens(settings.tokens).session(name, LINK_SECONDS);
  return `${settings.url}/sign-in/link?${new URLSearchParams({ ...(hold && { hold }), session })}`;
}

function current(holder: Holder): string | undefined {
  try {
    const token = holder.token();
    return token.length < MIN_LENGTH ? undefined : token;
  } catch {
    return undefined;
  }
}

function personOf({ name, groups }: Holder): Person {
  return { via: 'token', name, email: undefined, groups, aliases: [] };
}

function sha256(text: string): Buffer {
  return createHash('sha256').update(text).digest();
}
