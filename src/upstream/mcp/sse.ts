import type { Backend } from '../../wire/http.ts';
import { isSuccess } from '../../wire/message.ts';
import { sendForEvents } from '../event-stream.ts';
import { refusalOf, tell } from '../json-rpc-client.ts';
import type { Pipe, Read } from './duplex.ts';
import { asFault, serverFailure } from './faults.ts';

/**
 * The HTTP+SSE transport of 2024-11-05: a GET of `path` carries all that the server says, and first of all the address
 * to post to. `url` is where that GET goes.
 */
export function ssePipe(background: Backend, path: string, url: URL, read: Read): Pipe {
  const closing = new AbortController();
  let announce: (endpoint: string) => void;
  const announced = new Promise<string>((resolve) => (announce = resolve));
  const take = (event: string, data: string): boolean => {
    if (event === 'endpoint') announce(endpointOf(data.trim(), url));
    else if (event === 'message') read(Buffer.from(data));
    return false;
  };
  const request = { method: 'GET', path, headers: { accept: 'text/event-stream' }, signal: closing.signal };
  const reply = sendForEvents(background, request, { take });
  const ended = reply.then(() => serverFailure('closed its stream'), asFault);
  const endpoint = Promise.race([announced, reply]);
  endpoint.catch(() => undefined);

  return {
    ended,
    async write(message, backend, signal) {
      const path = await endpoint;
      if (typeof path !== 'string' && isSuccess(path.status)) throw serverFailure('announced no endpoint');
      const answer =
        typeof path === 'string' ? await tell(backend, { path, fromRoot: true, headers: {}, signal }, message) : path;
      return isSuccess(answer.status) ? undefined : refusalOf(answer);
    },
    async close() {
      closing.abort(serverFailure('was disconnected'));
      await ended;
    },
  };
}

/** A server must not lead the proxy, or its credential, to another origin. */
function endpointOf(address: string, stream: URL): string {
  const url = URL.canParse(address, stream.href) ? new URL(address, stream) : undefined;
  if (url?.origin !== stream.origin) throw serverFailure('announced an endpoint of another origin');
  return url.pathname + url.search;
}
