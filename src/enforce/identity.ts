import type { CryptoKey, JSONWebKeySet, JWSHeaderParameters } from 'jose';
import type { Principals } from '../bundle/principals.ts';
import type { Identity } from '../config/config.ts';
import { readSource } from '../config/text-file.ts';
import { LoadError } from '../connector/problem.ts';
import { denied } from '../wire/fault.ts';
import type { Principal } from '../policy/principal.ts';
import { kubernetesApi } from '../upstream/kubernetes-api.ts';
import type { RequestHead } from '../wire/transport.ts';
import { tokenReviewer } from './token-review.ts';

const ALGORITHMS = ['RS256', 'RS384', 'RS512', 'PS256', 'PS384', 'PS512', 'ES256', 'ES384', 'ES512', 'EdDSA'];
const MAX_TOKEN = 16 * 1024;
const MAX_REMEMBERED = 4096;
/** How long a verified token's key, or a file of keys, is trusted before it is looked up again. */
const RECHECK_MS = 10_000;

/** Says who made a request, or throws a denial. Nothing that the agent can choose is believed unverified. */
export type Identify = (request: RequestHead, principals: Principals) => Principal | Promise<Principal>;

export function identifier(identity: Identity): Identify {
  switch (identity.kind) {
    case 'static':
      return (_, { byName }) => known(byName.get(identity.principal));
    case 'mtls':
      return ({ peer }, principals) => withSubject(peer, principals);
    case 'jwt':
    case 'token_review': {
      const subjectOf =
        identity.kind === 'jwt'
          ? verifier(identity)
          : tokenReviewer(identity.audience, kubernetesApi(identity.serviceAccount));
      return async (request, principals) => withSubject(await subjectOf(tokenOf(request)), principals);
    }
  }
}

/** Reads an issuer's keys from a file, or throws a `LoadError`. */
export function readKeys(file: string): JSONWebKeySet {
  const { text } = readSource(file);
  try {
    const set = JSON.parse(text);
    if (Array.isArray(set.keys)) return set;
  } catch {
    // The parser's message would quote the file, which may be a private key given by mistake.
  }
  throw new LoadError([{ file, message: 'not a JSON Web Key Set', help: 'it has the form `{ "keys": [...] }`' }]);
}

function known(principal: Principal | undefined): Principal {
  if (!principal) throw denied('the caller is no known principal');
  return principal;
}

/** The subject is verified, so the audit line may name it. */
function withSubject(subject: string | undefined, { bySubject }: Principals): Principal {
  if (!subject) return known(undefined);
  const principal = bySubject.get(subject);
  if (!principal) throw denied(`no principal has the subject \`${subject}\``);
  return principal;
}

/** A bearer token, or the password of basic authentication for clients that can send nothing else. */
function tokenOf({ headers }: RequestHead): string {
  const [value = '', ...more] = headers.filter(([name]) => name === 'authorization').map(([, text]) => text);
  const [, scheme, token] = /^(bearer|basic) +(\S+)$/i.exec(value) ?? [];
  if (!token || more.length > 0 || token.length > MAX_TOKEN) throw denied('the request has no usable token');
  return scheme?.toLowerCase() === 'basic'
    ? Buffer.from(token, 'base64')
        .toString()
        .replace(/^[^:]*:/, '')
    : token;
}

interface Verified {
  readonly subject: string;
  readonly expires: number;
  readonly header: JWSHeaderParameters;
  readonly key: unknown;
}

function verifier({ issuer, audience, jwks }: Extract<Identity, { kind: 'jwt' }>): (token: string) => Promise<string> {
  const verified = new Map<string, Verified & { until: number }>();
  let keys: { get(header: JWSHeaderParameters): Promise<CryptoKey>; until: number; text?: string } | undefined;
  return async (token) => {
    const now = Date.now();
    const remembered = verified.get(token);
    if (remembered && remembered.until > now) return remembered.subject;
    const jose = await import('jose');
    try {
      if (/^https?:\/\//.test(jwks)) keys ??= { get: jose.createRemoteJWKSet(new URL(jwks)), until: Infinity };
      else if (!keys || keys.until <= now) {
        const set = readKeys(jwks);
        const text = JSON.stringify(set);
        keys = { get: text === keys?.text ? keys.get : jose.createLocalJWKSet(set), until: now + RECHECK_MS, text };
      }
      // A signature costs as much as a call to check, and stays right for as long as the set gives the very same key.
      let found: Verified | undefined = remembered;
      if (!found || found.expires <= now || found.key !== (await keys.get(found.header))) {
        const options = { issuer, audience, algorithms: ALGORITHMS, requiredClaims: ['exp', 'sub'], clockTolerance: 5 };
        const { payload, protectedHeader: header, key } = await jose.jwtVerify(token, keys.get, options);
        found = { subject: payload.sub ?? '', expires: (payload.exp ?? 0) * 1000, header, key };
      }
      if (verified.size >= MAX_REMEMBERED) verified.clear();
      verified.set(token, { ...found, until: Math.min(found.expires, now + RECHECK_MS) });
      return found.subject;
    } catch (error) {
      const claim = error instanceof jose.errors.JWTClaimValidationFailed ? ` (${error.claim})` : '';
      throw denied(
        error instanceof jose.errors.JOSEError
          ? `the token is refused: ${error.code}${claim}`
          : 'the keys cannot be read',
      );
    }
  };
}
