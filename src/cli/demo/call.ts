import { STATUS_CODES } from 'node:http';
import type { Side } from './stage.ts';

export interface DemoCall {
  readonly backend: keyof Side['urls'];
  readonly method: string;
  readonly path: string;
  readonly body?: object;
}

export interface Answer {
  readonly status: number;
  readonly headers: Headers;
  readonly text: string;
  readonly json: unknown;
}

export function callOn({ urls, headers }: Side, { backend, method, path, body }: DemoCall): Promise<Answer> {
  const json = body && { 'content-type': 'application/json' };
  return send(urls[backend] + path, { method, headers: { ...headers, ...json }, body: body && JSON.stringify(body) });
}

export async function send(url: string, init?: RequestInit): Promise<Answer> {
  const reply = await fetch(url, init).catch((cause: unknown) => {
    throw new Error(`no answer from ${url}`, { cause });
  });
  const text = await reply.text();
  const isJson = reply.headers.get('content-type')?.startsWith('application/json');
  return { status: reply.status, headers: reply.headers, text, json: isJson ? JSON.parse(text) : undefined };
}

export function statusLine(status: number): string {
  return `${status} ${STATUS_CODES[status]}`;
}
