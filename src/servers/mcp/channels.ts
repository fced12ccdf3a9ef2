// The HTTP+SSE transport of revision 2024-11-05. A GET opens a channel, whose first event says where to POST. Each POST
// is acknowledged at once, and its answer comes on the channel.
import { randomUUID } from 'node:crypto';
import { SESSION_HEADER } from '../../protocols/mcp/client.ts';
import { Fault } from '../../wire/fault.ts';
import { header, type Reply } from '../../wire/http.ts';
import { emptyReply } from '../../wire/message.ts';
import type { AgentRequest } from '../../wire/transport.ts';
import { Bridge } from './bridge.ts';
import { carrying, detached, EVENTS_TYPE, JSON_TYPE, VERSION_HEADER, withHeaders, type Inner } from './messages.ts';
import { Pace } from './pace.ts';
import { checkRoomForStream, SharedStream } from './shared-stream.ts';

/** What may follow the prefix in a GET that opens a channel. */
const OPENING = /^(\/sse)?\/?$/;
const POSTING = /^\/messages\?channel=([\da-f-]{36})$/;
/** A GET with one of these is one of Streamable HTTP. */
const STREAMABLE = [SESSION_HEADER, VERSION_HEADER, 'last-event-id'];

interface Channel {
  /** The caller and the address that opened it. No other can post to it. */
  readonly owner: string;
  post(request: AgentRequest): void;
}

/** Whether a request belongs to this transport. */
export function isForChannel({ method, path, headers }: AgentRequest, prefix: string): boolean {
  const rest = path.slice(prefix.length);
  if (method !== 'GET') return method === 'POST' && POSTING.test(rest);
  if (!OPENING.test(rest) || !header(headers, 'accept')?.includes(EVENTS_TYPE)) return false;
  return rest.startsWith('/sse') || !headers.some(([name]) => STREAMABLE.includes(name));
}

/** The open channels. */
export class Channels {
  readonly #inner: Inner;
  readonly #unreadBytes: number;
  readonly #open = new Map<string, Channel>();

  /** `unreadBytes` is the most that the transport keeps for a client. */
  constructor(inner: Inner, unreadBytes: number) {
    this.#inner = inner;
    this.#unreadBytes = unreadBytes;
  }

  async serve(request: AgentRequest, prefix: string, caller: string): Promise<Reply> {
    const owner = JSON.stringify([caller, prefix]);
    const atPrefix = { ...request, method: 'POST', path: prefix || '/' };
    if (request.method === 'GET') return this.#openChannel(atPrefix, prefix, owner);
    const channel = this.#open.get(POSTING.exec(request.path.slice(prefix.length))?.[1] ?? '');
    if (channel?.owner !== owner) throw new Fault('not_found', 'The event stream of this session has ended.');
    channel.post(atPrefix);
    return emptyReply(202);
  }

  async #openChannel(request: AgentRequest, prefix: string, owner: string): Promise<Reply> {
    if (request.buffered) throw new Fault('bad_request', 'this proxy cannot stream; use Streamable HTTP');
    // A caller that could not ping gets no channel, and the audit log shows each one that does.
    const headers = {
      'content-type': JSON_TYPE,
      accept: JSON_TYPE,
      [SESSION_HEADER]: undefined,
      [VERSION_HEADER]: undefined,
    };
    const ping = carrying(withHeaders(request, headers), { jsonrpc: '2.0', id: 0, method: 'ping' });
    const admitted = await this.#inner.mediate(ping);
    if (admitted.status !== 200) return admitted;

    checkRoomForStream([...this.#open.values()].filter((channel) => channel.owner === owner));
    const id = randomUUID();
    const stream = new SharedStream();
    const pace = new Pace(stream, this.#unreadBytes, request.reserve);
    const bridge = new Bridge(this.#inner, (message) => pace.send(message));
    const post = (posted: AgentRequest): void => {
      if (pace.takesAnswer(posted.body)) return;
      // The POST is over before its message is, so the channel pays for the room.
      let taken = 0;
      const reserve = (bytes: number): void => {
        request.reserve?.(bytes);
        taken += bytes;
      };
      reserve(posted.body.length);
      bridge
        .receive({ ...detached(posted), reserve })
        .finally(() => reserve(-taken))
        .catch(this.#inner.onError);
    };
    this.#open.set(id, { owner, post });
    stream.signal.addEventListener('abort', () => {
      this.#open.delete(id);
      bridge.close().catch(this.#inner.onError);
    });
    const body = Buffer.from(`event: endpoint\ndata: ${prefix}/messages?channel=${id}\n\n`);
    return { ...stream.reply(), body, endless: true, confirmedBytes: () => pace.confirmed };
  }
}
