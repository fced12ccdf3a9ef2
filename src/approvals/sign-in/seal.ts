import { hkdfSync, randomUUID } from 'node:crypto';
import { EncryptJWT, jwtDecrypt, type JWTPayload } from 'jose';
import type { z } from 'zod';

/**
 * Seals claims under a key derived from a secret that every replica has. So any replica can read a session, and
 * changing the secret ends them. Each has an id, `jti`, by which one alone can be ended.
 */
export function seal(secret: string, purpose: string, claims: JWTPayload, seconds: number): Promise<string> {
  return new EncryptJWT(claims)
    .setProtectedHeader({ alg: 'dir', enc: 'A256GCM' })
    .setJti(randomUUID())
    .setExpirationTime(`${seconds}s`)
    .encrypt(keyOf(secret, purpose));
}

/** The claims, unless they are forged, expired, or sealed for another purpose. */
export async function unseal<T>(
  secret: string,
  purpose: string,
  sealed: string,
  schema: z.ZodType<T>,
): Promise<T | undefined> {
  try {
    const { payload } = await jwtDecrypt(sealed, keyOf(secret, purpose), { keyManagementAlgorithms: ['dir'] });
    return schema.parse(payload);
  } catch {
    return undefined;
  }
}

function keyOf(secret: string, purpose: string): Uint8Array {
  return new Uint8Array(hkdfSync('sha256', secret, 'obpe approvals', purpose, 32));
}
