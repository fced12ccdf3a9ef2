import { randomUUID } from 'node:crypto';
import type { UpstreamConfig } from '../config/config.ts';
import { badUpstream, OversizedReply } from '../wire/fault.ts';
import type { Backend, UpstreamRequest, UpstreamResponse } from '../wire/http.ts';
import { decodeBody } from '../wire/encoding.ts';
import type { Caller, Credentials } from './credentials.ts';
import { failureIn } from './failures.ts';
import type { Send } from './http-client.ts';

/** What the processor keeps for one upstream across bundles. */
export class UpstreamConnection {
  readonly config: UpstreamConfig;
  /** The upstream's URL with no trailing slash and no query. */
  readonly origin: string;
  readonly bodyLimit: number;
  readonly #path: string;
  readonly #credentials: Credentials;

  constructor(config: UpstreamConfig, credentials: Credentials, bodyLimit: number) {
    this.config = config;
    this.#path = config.url.pathname.replace(/\/+$/, '');
    this.origin = `${config.url.protocol}//${config.url.host}${this.#path}`;
    this.#credentials = credentials;
    this.bodyLimit = bodyLimit;
  }

  /** The engine's request as it goes on the wire. No header of the agent's is in it. */
  async outbound(request: UpstreamRequest, caller: Caller, traceparent: string | undefined): Promise<UpstreamRequest> {
    const { method, headers, body, until, signal } = request;
    const credential = await this.#credentials.headersFor(caller, this.config.name);
    const all: Record<string, string> = { accept: 'application/json', 'user-agent': 'obpe', ...headers, ...credential };
    if (traceparent) {
      const span = randomUUID().replaceAll('-', '').slice(16);
      all['traceparent'] = `${traceparent.slice(0, 36)}${span}${traceparent.slice(52)}`;
    }
    return { method, path: this.#wholePath(request), headers: all, body, until, signal };
  }

  /** A way to the upstream that belongs to no call. */
  backendFor(caller: Caller, send: Send): Backend {
    return {
      send: async (request) => this.inbound(await send(this.config, await this.outbound(request, caller, undefined))),
    };
  }

  /** An answer as the engine reads it. What means the same for every backend becomes a `Fault` here. */
  inbound(response: UpstreamResponse): UpstreamResponse {
    const { status, headers } = response;
    const failure = failureIn(response, this.config.credential !== undefined);
    if (failure) throw failure;
    const body = decodeBody(response.body, headers, this.bodyLimit);
    if (body === 'too_large') throw new OversizedReply();
    if (typeof body === 'string') throw badUpstream(`the backend's encoded body is ${body.replace('_', ' ')}`);
    return body === response.body ? response : { status, headers, body };
  }

  #wholePath({ path, fromRoot }: UpstreamRequest): string {
    if (fromRoot) return path;
    const { search } = this.config.url;
    const whole = this.#path + path + (path.includes('?') ? search.replace('?', '&') : search);
    return whole.startsWith('/') ? whole : `/${whole}`;
  }
}
