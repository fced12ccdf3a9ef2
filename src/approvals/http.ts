import type { IncomingMessage, OutgoingHttpHeaders } from 'node:http';
import type { z } from 'zod';
import type { Html } from './page/html.ts';
import { Refusal } from './refusal.ts';
import { holdIdSchema } from './view.ts';

const KIB = 1024;

export interface Request {
  /** The method and the path below the base URL, such as `GET /holds/h1`. */
  readonly route: string;
  readonly query: URLSearchParams;
  readonly message: IncomingMessage;
}

export interface Reply {
  readonly status: number;
  readonly headers: OutgoingHttpHeaders;
  readonly body?: string;
}

/** Answers the requests of either the JSON API or the web pages. */
export interface Handler {
  answer(request: Request): Promise<Reply>;
  refuse(refusal: Refusal, request: Request): Promise<Reply>;
}

/** The path of the base URL, with no trailing slash. */
export function basePath({ url }: { readonly url: string }): string {
  return new URL(url).pathname.replace(/\/$/, '');
}

/** A proxy in front may leave the base URL's path on, or take it off. */
export function requestOf(message: IncomingMessage, basePath: string): Request {
  const [path = '', query = ''] = (message.url ?? '').split(/\?(.*)/s);
  const below = `${path}/`.startsWith(`${basePath}/`) ? path.slice(basePath.length) || '/' : path;
  return { route: `${message.method} ${below}`, query: new URLSearchParams(query), message };
}

export async function readBody({ message }: Request, type: string, maxKib = 32): Promise<string> {
  if (message.headers['content-type']?.split(';')[0]?.trim().toLowerCase() !== type) {
    throw new Refusal('bad_request', `The content type must be ${type}.`);
  }
  const chunks: Buffer[] = [];
  let size = 0;
  for await (const chunk of message.iterator({ destroyOnReturn: false })) {
    size += chunk.length;
    if (size > maxKib * KIB) throw new Refusal('too_large', `The body is larger than ${maxKib} KiB.`);
    chunks.push(chunk);
  }
  return new TextDecoder().decode(Buffer.concat(chunks));
}

/** A form has room for a comment that is far too long, so that it can be given back. */
export async function readForm(request: Request): Promise<URLSearchParams> {
  return new URLSearchParams(await readBody(request, 'application/x-www-form-urlencoded', 512));
}

export function page(status: number, { markup }: Html): Reply {
  return { status, headers: { 'content-type': 'text/html; charset=utf-8' }, body: markup };
}

export function redirect(location: string, cookies: string[] = []): Reply {
  return { status: 303, headers: { location, 'set-cookie': cookies } };
}

export function parseOrRefuse<T>(schema: z.ZodType<T>, value: unknown): T {
  const result = schema.safeParse(value);
  if (result.success) return result.data;
  const faults = result.error.issues.map(({ path, message }) => [...path, message].join(': '));
  throw new Refusal('bad_request', faults.join('; '));
}

/** Refuses a post unless the browser says that one of our own pages made it. */
export function requireSameOrigin({ message: { headers } }: Request, origin: string): void {
  const site = headers['sec-fetch-site'];
  // Over plain HTTP, browsers send only `origin`.
  const ours = site ? site === 'same-origin' : [origin, `http://${headers.host}`].includes(headers.origin ?? '');
  if (!ours) throw new Refusal('cross_site');
}

/** The id of a hold, if the route matches and the pattern's group is one. */
export function matchHoldId({ route }: Request, pattern: RegExp): string | undefined {
  return holdIdSchema.safeParse(pattern.exec(route)?.[1]).data;
}
