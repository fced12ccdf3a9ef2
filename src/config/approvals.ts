import { z } from 'zod';
import type { Address, SecretSource } from './config.ts';
import { addressSchema, httpUrlSchema, secretSchema } from './values.ts';

/** The `approvals` section after loading. */
export interface ApprovalSettings {
  readonly listen: Address;
  /** Where approvers reach the service. No trailing slash. */
  readonly url: string;
  readonly tokens: readonly TokenApprover[];
  readonly oidc: OidcSettings | undefined;
  /** Holds the webhook's URL. */
  readonly webhook: SecretSource | undefined;
}

export interface TokenApprover {
  readonly name: string;
  readonly groups: readonly string[];
  readonly source: SecretSource;
}

export interface OidcSettings {
  readonly issuer: string;
  readonly clientId: string;
  readonly clientSecret: SecretSource;
  readonly groupsClaim: string;
  readonly scopes: readonly string[];
}

const text = z.string().min(1);
const approverName = z.string().regex(/^[\w][\w.@+-]{0,253}$/, 'must be a name or an e-mail address');
const baseUrl = httpUrlSchema.regex(/^[^?#@]+$/, 'must have no user, password, query or fragment');

const token = z
  .strictObject({ file: text.optional(), env: text.optional(), groups: z.array(text).default([]) })
  .refine(({ file, env }) => (file === undefined) !== (env === undefined), 'must have one of `file` and `env`');

const oidc = z.strictObject({
  issuer: baseUrl.regex(/^(https:|http:\/\/(localhost|127\.0\.0\.1|\[::1\])([:/]|$))/, 'must be https, or on loopback'),
  client_id: text,
  client_secret: secretSchema,
  groups_claim: text.default('groups'),
  scopes: z.array(text).default(['openid', 'email', 'profile']),
});

/** The `approvals` section as it is written. */
export const approvalsSchema = z
  .strictObject({
    listen: addressSchema.describe('Serves the approval page and its API.'),
    url: baseUrl.optional().describe('Where approvers reach it. The default is `http://` and `listen`.'),
    tokens: z.record(approverName, token).default({}).describe('Approvers who sign in with a token, by name.'),
    oidc: oidc.optional(),
    webhook: secretSchema.optional().describe('Holds a URL that is told of each new hold.'),
  })
  .refine((given) => given.oidc || Object.keys(given.tokens).length > 0, 'must have `tokens` or `oidc`');

export function approvalsOf(
  { listen, url, tokens, oidc, webhook }: z.output<typeof approvalsSchema>,
  secretOf: (given: { file?: string | undefined; env?: string | undefined }) => SecretSource,
): ApprovalSettings {
  const host = listen.host.includes(':') ? `[${listen.host}]` : listen.host;
  return {
    listen,
    url: (url ?? `http://${host}:${listen.port}`).replace(/\/+$/, ''),
    tokens: Object.entries(tokens).map(([name, given]) => ({ name, groups: given.groups, source: secretOf(given) })),
    oidc: oidc && {
      issuer: oidc.issuer,
      clientId: oidc.client_id,
      clientSecret: secretOf(oidc.client_secret),
      groupsClaim: oidc.groups_claim,
      scopes: [...new Set(['openid', ...oidc.scopes])],
    },
    webhook: webhook && secretOf(webhook),
  };
}
