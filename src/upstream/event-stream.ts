import { createParser } from 'eventsource-parser';
import { badUpstream, Fault } from '../wire/fault.ts';
import { header, type Backend, type UpstreamRequest, type UpstreamResponse } from '../wire/http.ts';
import { isSuccess } from '../wire/message.ts';

/** Where a client that lost a stream takes it up again. The server sets both. */
export interface StreamPosition {
  lastEventId?: string | undefined;
  retryMs?: number;
}

export interface EventReader {
  /** Hears each event that has data, and gives true once it has heard enough. It may throw a `Fault`. */
  take(event: string, data: string): boolean;
  /** Hears that the stream has begun. */
  onOpen?: (() => void) | undefined;
  /** Kept up to date as events come. */
  readonly position?: StreamPosition | undefined;
}

export function mediaTypeOf({ headers }: Pick<UpstreamResponse, 'headers'>): string | undefined {
  return header(headers, 'content-type')?.split(';')[0]?.trim().toLowerCase();
}

/** Sends a request. If the answer is an event stream, its events go to `reader` as they come, and none is kept. */
export async function sendForEvents(
  backend: Backend,
  request: UpstreamRequest,
  { take, onOpen, position = {} }: EventReader,
): Promise<UpstreamResponse> {
  const decoder = new TextDecoder();
  const read: { state: 'unfed' | 'reading' | 'done' | Fault } = { state: 'unfed' };
  let afterCr = false;
  const parser = createParser({
    onRetry: (retryMs) => void (position.retryMs = retryMs),
    onEvent({ id = position.lastEventId, event = 'message', data }) {
      if (read.state !== 'reading') return;
      position.lastEventId = id || undefined;
      try {
        if (data.trim() !== '' && take(event, data)) read.state = 'done';
      } catch (thrown) {
        read.state = thrown instanceof Fault ? thrown : badUpstream('an event could not be read');
      }
    },
  });
  const until = (chunk: Buffer): boolean => {
    if (read.state === 'unfed') {
      read.state = 'reading';
      onOpen?.();
    }
    // The parser would hold back a final CR in case an LF follows, and a server that waits sends nothing more.
    const text = decoder.decode(chunk, { stream: true });
    parser.feed((afterCr && text.startsWith('\n') ? text.slice(1) : text).replace(/\r$/, '\r\n'));
    if (text !== '') afterCr = text.endsWith('\r');
    return read.state !== 'reading';
  };

  const response = await backend.send({ ...request, until });
  // A stream that was compressed, or answered in process, comes only whole.
  const isStream = isSuccess(response.status) && mediaTypeOf(response) === 'text/event-stream';
  if (isStream && read.state === 'unfed') until(response.body);
  if (read.state instanceof Fault) throw read.state;
  return response;
}
