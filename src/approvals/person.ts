import type { Approver } from '../policy/approvers.ts';
import type { Decision } from '../store/store.ts';
import type { RefusalCode } from './refusal.ts';

/** An approver, with what is needed to tell whether a call was made on their behalf. */
export interface Person extends Approver {
  readonly via: 'token' | 'oidc';
  /** The name under which they sign in, where `name` is only the issuer's id. It is for people, and never for policy. */
  readonly label?: string | undefined;
  /** Other names from the issuer. They may be unverified, so they are used only to refuse a self-approval. */
  readonly aliases: readonly string[];
  /** The issuer gave an e-mail address, verified or not. */
  readonly hasAddress?: boolean | undefined;
  /** The issuer has groups for them, or may have, and did not give them. */
  readonly groupsUnknown?: boolean | undefined;
}

/** How a decision names a person. */
export function signatureOf({ name, label }: Person): Pick<Decision, 'approver' | 'subject'> {
  return label === undefined ? { approver: name } : { approver: label, subject: name };
}

/** Why a person may not decide a call that was made on someone's behalf, if they may not. */
export function conflictOfInterest(person: Person, onBehalfOf: string | undefined): RefusalCode | undefined {
  if (onBehalfOf === undefined) return undefined;
  const names = [person.name, person.email ?? '', ...person.aliases].map((name) => name.toLowerCase());
  if (names.includes(onBehalfOf.toLowerCase())) return 'own_call';
  const domain = /@[^@]*$/.exec(onBehalfOf.toLowerCase())?.[0];
  if (person.via === 'token' || domain === undefined || person.hasAddress) return undefined;
  // Otherwise one could approve one's own call by asking the issuer for a token without the `email` scope. A sign-in
  // name stands for the address only in the same domain: `pat@example.com` may sign in as `p17@corp.example`.
  return names.some((name) => name.endsWith(domain)) ? undefined : 'no_email';
}
