import { generateKeyPairSync } from 'node:crypto';
import { SignJWT } from 'jose';
import { secret } from './chart.ts';
import { JWT } from './modes.ts';

const { publicKey, privateKey } = generateKeyPairSync('rsa', { modulusLength: 2048 });

/** The Secret that `JWT.jwks` names. */
export const ISSUER_KEYS = secret('issuer', {
  'jwks.json': JSON.stringify({
    keys: [{ ...publicKey.export({ format: 'jwk' }), kid: 'test', alg: 'RS256', use: 'sig' }],
  }),
});

/** A token with the claims that Kubernetes gives a service account's. */
export function serviceAccountToken(account: string, audience = JWT.audience) {
  return new SignJWT({ iss: JWT.issuer, aud: [audience], sub: `system:serviceaccount:default:${account}` })
    .setProtectedHeader({ alg: 'RS256', kid: 'test' })
    .setIssuedAt()
    .setNotBefore('0s')
    .setExpirationTime('1h')
    .sign(privateKey);
}
