import { setTimeout as sleep } from 'node:timers/promises';
import { z } from 'zod';

const ATTEMPTS = 5;
const TIMEOUT_MS = 300_000;
const MAX_WAIT_SECONDS = 120;
const MAX_TOKENS = 4096;

export const endpointSchema = z.strictObject({
  api: z.enum(['anthropic', 'openai']),
  /** Up to and with the version, such as `http://127.0.0.1:8000/v1`. */
  url: z.url({ protocol: /^https?$/ }),
  model: z.string().min(1),
  /** The environment variable that holds the key. */
  key_env: z.string().optional(),
});

export type Endpoint = z.output<typeof endpointSchema>;

export interface Tool {
  readonly name: string;
  readonly description: string;
  readonly schema: object;
}

/** A model's message. */
export interface Turn {
  readonly text: string;
  readonly toolCalls: readonly { id: string; input: unknown }[];
}

export type Message =
  | { readonly role: 'user'; readonly text: string }
  | ({ readonly role: 'assistant' } & Turn)
  | { readonly role: 'tool'; readonly results: readonly { id: string; text: string }[] };

export interface Prompt {
  readonly system: string;
  readonly messages: readonly Message[];
  readonly tool?: Tool;
}

export type Model = (prompt: Prompt) => Promise<Turn>;

/** One API's way to write a prompt and a turn. */
export interface Wire {
  readonly path: string;
  headers(key: string | undefined): Record<string, string>;
  body(prompt: Prompt, maxTokens: number): object;
  readonly turn: z.ZodType<Turn>;
}

/** A model that is asked again after a rate limit, a server error or a lost connection. */
export function connect({ url, model, key_env }: Endpoint, wire: Wire): Model {
  const key = key_env && process.env[key_env];
  if (key_env && !key) throw new Error(`the environment variable ${key_env} is not set`);
  return async (prompt) => {
    for (let attempt = 1; ; attempt++) {
      const response = await fetch(url.replace(/\/$/, '') + wire.path, {
        method: 'POST',
        headers: { 'content-type': 'application/json', ...wire.headers(key) },
        body: JSON.stringify({ model, ...wire.body(prompt, MAX_TOKENS) }),
        redirect: 'manual',
        signal: AbortSignal.timeout(TIMEOUT_MS),
      }).catch(() => undefined);
      if (response?.ok) return wire.turn.parse(await response.json());
      // The body is not reported, since an API may repeat the key in it.
      await response?.body?.cancel();
      const passing = !response || response.status === 429 || response.status >= 500;
      if (!passing || attempt === ATTEMPTS) {
        throw new Error(`${model} ${response ? `answered ${response.status}` : `did not answer at ${url}`}`);
      }
      const asked = Number(response?.headers.get('retry-after') ?? NaN);
      await sleep(1000 * Math.min(asked >= 0 ? asked : 2 ** attempt, MAX_WAIT_SECONDS));
    }
  };
}

/** JSON from a model, or `undefined`. */
export function parsed(text: string): unknown {
  try {
    return JSON.parse(text);
  } catch {
    return undefined;
  }
}
