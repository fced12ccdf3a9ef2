import { z } from 'zod';
import type { Address, SecretSource } from './config.ts';

const UNITS: Readonly<Record<string, number>> = { ms: 1, s: 1000, m: 60_000, h: 3_600_000, d: 86_400_000 };

/** The name of an upstream or principal. It has no dot, as it is a part of a file name. */
export const nameSchema = z
  .string()
  .regex(/^[A-Za-z0-9][\w-]{0,62}$/, 'must be up to 63 letters, digits, `-` or `_`, and start with a letter or digit');

/** `host:port`, with an IPv6 host in brackets. */
export const addressSchema = z
  .string({ error: 'must be `host:port`' })
  .regex(/^(\[[\da-fA-F:.]+\]|[\w.-]+):\d{1,5}$/, { error: 'must be `host:port`', abort: true })
  .transform((text): Address => {
    const colon = text.lastIndexOf(':');
    return { host: text.slice(0, colon).replace(/[[\]]/g, ''), port: Number(text.slice(colon + 1)) };
  })
  .refine(({ port }) => port > 0 && port < 65_536, 'must have a port from 1 to 65535');

/** A length of time such as `30s`, in milliseconds. */
export const durationSchema = z
  .string({ error: 'must be a length of time, such as `30s`, `15m`, `1h` or `7d`' })
  .regex(/^[1-9]\d{0,5}(ms|s|m|h|d)$/, 'must be a length of time, such as `30s`, `15m`, `1h` or `7d`')
  .transform((text) => Number.parseInt(text) * (UNITS[text.replace(/^\d+/, '')] ?? 1));

export const httpUrlSchema = z.url({ protocol: /^https?$/, error: 'must be an http or https URL' });

export const secretSchema = z.union([z.strictObject({ file: z.string() }), z.strictObject({ env: z.string() })]);

/** Makes a path that is relative to the config file absolute. */
export type Locate = (path: string) => string;

export function secretOf(
  { file, env = '' }: { file?: string | undefined; env?: string | undefined },
  at: Locate,
): SecretSource {
  return file === undefined ? { env } : { file: at(file) };
}
