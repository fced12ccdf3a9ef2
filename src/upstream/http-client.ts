import type { Readable } from 'node:stream';
import type { Pool } from 'undici';
import type { UpstreamConfig } from '../config/config.ts';
import { readSource } from '../config/text-file.ts';
import { badUpstream, Fault, OversizedReply } from '../wire/fault.ts';
import { header, NO_BODY, type Header, type UpstreamRequest, type UpstreamResponse } from '../wire/http.ts';

const MAX_CONNECTIONS = 128;
/** How long a stream that is no longer read has to end, so that its connection can be used again. */
const LINGER_MS = 100;
const EVENT_ENDS = ['\n\n', '\n\r', '\r\r'];
/** A request with a signal of its own may stay open for long, so it waits for no connection and has no other timer. */
const LASTING = { headersTimeout: 0, bodyTimeout: 0 };

/** The codes of failures that come before a request's first byte is sent. */
const NOT_CONNECTED = /^(ECONNREFUSED|ENOTFOUND|EAI_AGAIN|UND_ERR_CONNECT_TIMEOUT)$|CERT/;

/** Hears how long a body is at least, before that much of it is kept. It throws a `Fault` to refuse the body. */
type MakeRoom = (bytes: number) => void;

/** Sends a whole request to an upstream. It rejects with a `Fault` if no complete answer comes. */
export type Send = (
  upstream: UpstreamConfig,
  request: UpstreamRequest,
  makeRoom?: MakeRoom,
) => Promise<UpstreamResponse>;

/** The processor's own connections, for look-ups, refills and approved calls. It follows no redirect and never retries. */
export function directClient(bodyLimit: number): { send: Send; close(): Promise<void> } {
  const pools = new Map<string, Promise<Pool>>();
  const poolOf = async ({ url, ca }: UpstreamConfig, lasting: boolean): Promise<Pool> => {
    const undici = await import('undici');
    const connect = ca === undefined ? {} : { ca: readSource(ca).text };
    return new undici.Pool(url.origin, { ...(lasting ? LASTING : { connections: MAX_CONNECTIONS }), connect });
  };

  const send: Send = async (upstream, { method, path, headers, body, until, signal }, makeRoom) => {
    const key = `${upstream.name} ${signal !== undefined}`;
    const opening = pools.get(key) ?? poolOf(upstream, signal !== undefined);
    pools.set(key, opening);
    // The caller's signal is heard only until the answer is in, so that a stream can linger to its end.
    const deadline = new AbortController();
    const abort = (): void => deadline.abort();
    const timer = signal ? undefined : setTimeout(abort, upstream.timeoutMs);
    if (signal?.aborted) abort();
    signal?.addEventListener('abort', abort);
    try {
      const pool = await opening;
      const response = await pool.request({
        method,
        path,
        headers,
        body: body ?? null,
        signal: deadline.signal,
        idempotent: false,
      });
      const received = Object.entries(response.headers).flatMap(([name, values = []]) =>
        [values].flat().map((value): Header => [name, value]),
      );
      const declared = Math.min(Number(header(received, 'content-length')) || 0, bodyLimit);
      const answer = await readBody(
        response.body,
        (bytes) => {
          if (bytes > bodyLimit) throw new OversizedReply();
          makeRoom?.(Math.max(bytes, declared));
        },
        until && response.statusCode < 300 && isPlainEventStream(received) ? until : undefined,
      );
      return { status: response.statusCode, headers: received, body: answer };
    } catch (error) {
      if (error instanceof Fault) throw error;
      const code: unknown = Reflect.get(Object(error), 'code');
      if (signal?.reason instanceof Fault) throw signal.reason;
      if (!deadline.signal.aborted)
        throw badUpstream(`no answer from the backend: ${code}`, undefined, NOT_CONNECTED.test(String(code)));
      throw new Fault('upstream_timeout', 'The backend did not answer in time.');
    } finally {
      clearTimeout(timer);
      signal?.removeEventListener('abort', abort);
    }
  };
  const close = async (): Promise<void> => {
    await Promise.allSettled([...pools.values()].map(async (pool) => (await pool).destroy()));
  };
  return { send, close };
}

function isPlainEventStream(headers: readonly Header[]): boolean {
  return /^text\/event-stream/i.test(header(headers, 'content-type') ?? '') && !header(headers, 'content-encoding');
}

/** Reads a whole body. With `until` it keeps none, and what counts as its length is that of the event being read. */
function readBody(stream: Readable, makeRoom: MakeRoom, until?: (chunk: Buffer) => boolean): Promise<Buffer> {
  return new Promise((resolve, reject) => {
    const chunks: Buffer[] = [];
    let length = 0;
    const finish = (): void => resolve(Buffer.concat(chunks));
    const take = (chunk: Buffer): void => {
      try {
        makeRoom((length += chunk.length));
      } catch (error) {
        reject(error);
        return void stream.off('data', take).destroy();
      }
      if (!until) return void chunks.push(chunk);
      if (EVENT_ENDS.some((end) => chunk.includes(end))) length = 0;
      if (!until(chunk)) return;
      stream.off('data', take).off('end', finish).resume();
      const timer = setTimeout(() => stream.destroy(), LINGER_MS).unref();
      stream.once('close', () => clearTimeout(timer));
      finish();
    };
    stream.on('data', take).once('end', finish).on('error', reject);
    if (until) take(NO_BODY);
  });
}
