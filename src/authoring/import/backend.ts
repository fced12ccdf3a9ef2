import type { UpstreamConfig } from '../../config/config.ts';
import { httpUrlSchema } from '../../config/values.ts';

export type Credential = UpstreamConfig['credential'];

/** The URL that a user typed. The error does not repeat it, as it may hold a password. */
export function backendUrl(address: string, takes = { query: false }): URL {
  const url = httpUrlSchema.safeParse(address).success ? new URL(address) : undefined;
  if (!url || url.username || url.password || (url.search && !takes.query)) {
    throw new Error(`the URL must be http or https, with no user${takes.query ? '' : ' or query'}`);
  }
  return url;
}
