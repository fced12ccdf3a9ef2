import { createRemoteJWKSet, errors, jwtVerify, type JWTVerifyGetKey } from 'jose';
import * as client from 'openid-client';
import { z } from 'zod';
import type { OidcSettings } from '../../config/approvals.ts';
import { rotatingSecret } from '../../config/secret.ts';
import type { Person } from '../person.ts';
import { Refusal } from '../refusal.ts';
import type { Session } from './authenticator.ts';
import { seal, unseal } from './seal.ts';

const TIMEOUT_SECONDS = 10;
export const FLOW_SECONDS = 10 * 60;
/** Short, because a session keeps the groups that the person had at sign-in. */
const SESSION_SECONDS = 60 * 60;

const flowSchema = z.object({
  state: z.string(),
  nonce: z.string(),
  verifier: z.string(),
  hold: z.string().optional(),
});
const sessionSchema = z.object({
  jti: z.string(),
  name: z.string(),
  label: z.string().optional(),
  email: z.string().optional(),
  groups: z.array(z.string()),
  aliases: z.array(z.string()),
  hasAddress: z.boolean(),
  groupsUnknown: z.boolean(),
});

type Claims = Readonly<Record<string, unknown>>;

interface Provider {
  readonly metadata: client.ServerMetadata;
  readonly keys: JWTVerifyGetKey;
}

/** Sign-in through an OpenID provider. The provider is first asked when someone signs in, so it may be down at start. */
export class Oidc {
  readonly #settings: OidcSettings;
  readonly #callback: string;
  readonly #secret: () => string;
  /** The config allows plain HTTP on loopback only. */
  readonly #plainHttp: boolean;
  #provider: Promise<Provider> | undefined;

  constructor(settings: OidcSettings, callback: string) {
    this.#settings = settings;
    this.#callback = callback;
    this.#plainHttp = settings.issuer.startsWith('http:');
    this.#secret = rotatingSecret(settings.clientSecret);
    this.#secret();
  }

  /** Where to send the browser, and the sealed state that it must bring back. */
  async begin(hold: string | undefined): Promise<{ url: string; flow: string }> {
    const flow = {
      state: client.randomState(),
      nonce: client.randomNonce(),
      verifier: client.randomPKCECodeVerifier(),
    };
    const url = client.buildAuthorizationUrl(await this.#client(), {
      redirect_uri: this.#callback,
      scope: this.#settings.scopes.join(' '),
      state: flow.state,
      nonce: flow.nonce,
      code_challenge: await client.calculatePKCECodeChallenge(flow.verifier),
      code_challenge_method: 'S256',
    });
    return { url: url.href, flow: await seal(this.#secret(), 'oidc flow', { ...flow, hold }, FLOW_SECONDS) };
  }

  async finish(query: URLSearchParams, sealed: string): Promise<{ session: string; hold: string | undefined }> {
    const flow = await unseal(this.#secret(), 'oidc flow', sealed, flowSchema);
    if (!flow) throw new Refusal('unauthenticated', 'This sign-in took too long, or began in another browser.');
    const checks = { pkceCodeVerifier: flow.verifier, expectedState: flow.state, expectedNonce: flow.nonce };
    const configuration = await this.#client();
    const tokens = await client
      .authorizationCodeGrant(configuration, new URL(`${this.#callback}?${query}`), checks)
      .catch((error: unknown) => {
        throw new Refusal('unauthenticated', 'The identity provider did not confirm the sign-in.', error);
      });
    const claims = tokens.claims();
    // Okta keeps its ID tokens thin, and gives the groups and the address at `/userinfo`.
    const thin = claims && !(this.#settings.groupsClaim in claims && 'email' in claims);
    const more =
      thin && configuration.serverMetadata().userinfo_endpoint
        ? await client.fetchUserInfo(configuration, tokens.access_token, claims.sub).catch(() => undefined)
        : {};
    const person = claims && this.#personOf(merged(claims, more ?? {}), more === undefined);
    if (!person) throw new Refusal('unauthenticated', 'The identity provider did not say who you are.');
    return { session: await seal(this.#secret(), 'oidc session', { ...person }, SESSION_SECONDS), hold: flow.hold };
  }

  async resume(session: string): Promise<Session | undefined> {
    const claims = await unseal(this.#secret(), 'oidc session', session, sessionSchema);
    return claims && { id: claims.jti, person: { ...claims, email: claims.email, via: 'oidc' } };
  }

  /** The person named by a JWT that the issuer made for this client. */
  async bearerOf(jwt: string): Promise<Person | undefined> {
    const { metadata, keys } = await this.#discovered();
    try {
      const expected = { issuer: metadata.issuer, audience: this.#settings.clientId, requiredClaims: ['exp'] };
      return this.#personOf((await jwtVerify(jwt, keys, expected)).payload);
    } catch (error) {
      if (error instanceof errors.JOSEError && !(error instanceof errors.JWKSTimeout)) return undefined;
      throw unreachable(error);
    }
  }

  /** `partial` says that the issuer has more claims, and did not give them. */
  #personOf(claims: Claims, partial = false): Person | undefined {
    const { groupsClaim } = this.#settings;
    const [verified] = claims.email_verified === true || claims.email_verified === 'true' ? strings(claims.email) : [];
    const email = verified?.toLowerCase();
    // A user can often change `preferred_username`, so policy never reads it.
    const name = email ?? strings(claims.sub)[0];
    if (name === undefined) return undefined;
    // Entra never says whether an address is verified. Its decisions carry the sign-in name, beside the subject.
    const [label] =
      claims.email_verified === undefined ? strings([claims.upn, claims.preferred_username, claims.email]) : [];
    const aliases = strings([
      claims.sub,
      claims.oid,
      claims.email,
      claims.preferred_username,
      claims.upn,
      claims.unique_name,
    ]);
    // Entra leaves the groups out for someone who has very many, and says so in `_claim_names`.
    const groupsUnknown = !(groupsClaim in claims) && (partial || groupsClaim in Object(claims._claim_names));
    const hasAddress = strings(claims.email).length > 0;
    return {
      via: 'oidc',
      name,
      label,
      email,
      groups: strings(claims[groupsClaim]),
      aliases,
      hasAddress,
      groupsUnknown,
    };
  }

  async #client(): Promise<client.Configuration> {
    const { metadata } = await this.#discovered();
    const posts = metadata.token_endpoint_auth_methods_supported?.includes('client_secret_post');
    const authenticate = (posts ? client.ClientSecretPost : client.ClientSecretBasic)(this.#secret());
    const configuration = new client.Configuration(metadata, this.#settings.clientId, undefined, authenticate);
    configuration.timeout = TIMEOUT_SECONDS;
    if (this.#plainHttp) client.allowInsecureRequests(configuration);
    return configuration;
  }

  #discovered(): Promise<Provider> {
    this.#provider ??= this.#discover().catch((error: unknown) => {
      this.#provider = undefined;
      throw unreachable(error);
    });
    return this.#provider;
  }

  async #discover(): Promise<Provider> {
    const { issuer, clientId } = this.#settings;
    const options = { timeout: TIMEOUT_SECONDS, execute: this.#plainHttp ? [client.allowInsecureRequests] : [] };
    const metadata = (
      await client.discovery(new URL(issuer), clientId, undefined, undefined, options)
    ).serverMetadata();
    return { metadata, keys: createRemoteJWKSet(new URL(metadata.jwks_uri ?? '')) };
  }
}

/** The ID token's claims hold. `email_verified` is about the address beside it, so the two come from one source. */
function merged(token: Claims, userInfo: Claims): Claims {
  const tokenTells =
    token.email !== undefined && (token.email_verified !== undefined || token.email !== userInfo.email);
  const { email, email_verified } = tokenTells ? token : userInfo;
  return { ...userInfo, ...token, email, email_verified };
}

function strings(claim: unknown): string[] {
  return [claim].flat().filter((value): value is string => typeof value === 'string' && value !== '');
}

function unreachable(cause: unknown): Refusal {
  return new Refusal('unavailable', 'The identity provider cannot be reached.', cause);
}
