import type { Json, JsonObject } from '../../shape/json.ts';
import { badUpstream, Fault, OversizedReply } from '../../wire/fault.ts';
import type { UpstreamRequest } from '../../wire/http.ts';
import { BATCHING, MODERN } from '../../wire/mcp.ts';
import type { StreamPosition } from '../event-stream.ts';
import { answered, postOf, readReply, tell, type Outcome } from '../json-rpc-client.ts';
import { pause } from './pause.ts';
import type { Awaited, Delivery, Transport } from './transport.ts';

/** The wait before a stream is taken up again, if the server names none, and the bounds on one that it names. */
const RETRY_MS = { usual: 250, least: 20, most: 60_000 };
const CLOSE_MS = 2000;

/** Streamable HTTP: each message is a POST, whose reply may be a stream. */
export class StreamableHttp implements Transport {
  readonly duplex = false;
  readonly ended = new Promise<Fault>(() => undefined);
  readonly #path: string;
  readonly #listened: StreamPosition = {};

  constructor(path: string) {
    this.#path = path;
  }

  /** If the stream ends early and its events have ids, the rest is asked for with a GET. That repeats no request. */
  async ask(request: JsonObject, delivery: Awaited): Promise<Outcome> {
    const { headers, signal } = delivery;
    const position: StreamPosition = {};
    const resumable = (): boolean => position.lastEventId !== undefined && headers['mcp-protocol-version'] !== MODERN;
    const read = async (sent: UpstreamRequest): Promise<Outcome | undefined> => {
      let opened = false;
      const reader = { id: request['id'], position, onOpen: () => void (opened = true) };
      return this.#read(sent, delivery, reader).catch((thrown: unknown) => {
        if (!opened || !resumable() || thrown instanceof OversizedReply) throw thrown;
        return undefined;
      });
    };
    let outcome = await read(postOf({ path: this.#path, headers, signal }, request));
    while (!outcome && resumable()) {
      await pause(retryMs(position), signal);
      signal.throwIfAborted();
      outcome = await read(this.#get(delivery, position));
      if (outcome && outcome.status !== 200) throw badUpstream(`the server answered ${outcome.status} to a resumption`);
    }
    return answered(outcome);
  }

  async tell(message: JsonObject, { backend, headers }: Delivery): Promise<void> {
    await tell(backend, { path: this.#path, headers }, message);
  }

  async listen(delivery: Awaited, onOpen: () => void): Promise<number> {
    const position = this.#listened;
    const resumed = position.lastEventId !== undefined;
    const refusal = await this.#read(this.#get(delivery, position), delivery, { id: undefined, position, onOpen });
    if (!refusal) return 200;
    position.lastEventId = undefined;
    return resumed ? this.listen(delivery, onOpen) : refusal.status;
  }

  async close({ backend, headers }: Delivery): Promise<void> {
    if (headers['mcp-session-id'] === undefined) return;
    const request = { method: 'DELETE', path: this.#path, headers, signal: AbortSignal.timeout(CLOSE_MS) };
    await backend.send({ ...request, until: () => true }).catch(() => undefined);
  }

  #get({ headers, signal }: Awaited, { lastEventId }: StreamPosition): UpstreamRequest {
    const from = lastEventId !== undefined && { 'last-event-id': lastEventId };
    return { method: 'GET', path: this.#path, headers: { ...headers, accept: 'text/event-stream', ...from }, signal };
  }

  #read(
    request: UpstreamRequest,
    { backend, headers, receive }: Awaited,
    reader: { id: Json | undefined; position: StreamPosition; onOpen: () => void },
  ): Promise<Outcome | undefined> {
    return readReply(backend, request, { ...reader, receive, batches: headers['mcp-protocol-version'] === BATCHING });
  }
}

function retryMs({ retryMs = RETRY_MS.usual }: StreamPosition): number {
  return Math.min(Math.max(retryMs, RETRY_MS.least), RETRY_MS.most);
}
