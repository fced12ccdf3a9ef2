import type { UpstreamConfig } from '../../config/config.ts';
import { badUpstream } from '../../wire/fault.ts';
import type { Backend } from '../../wire/http.ts';
import { LEGACY, MODERN } from '../../wire/mcp.ts';
import type { Outcome } from '../json-rpc-client.ts';
import { ActiveCall } from './active-call.ts';
import { Client, type ClientContext } from './client.ts';
import { Duplex } from './duplex.ts';
import { asFault } from './faults.ts';
import { shakeHands, type ServerDescription } from './handshake.ts';
import { processPipe } from './process.ts';
import { ssePipe } from './sse.ts';
import { StreamableHttp } from './streamable-http.ts';
import type { Receive, Transport } from './transport.ts';

/** The statuses by which a server says that it may be found in another way. */
const ELSEWHERE = [301, 302, 307, 308, 400, 404, 405];

/** Where a server is. */
export interface Target {
  readonly config: UpstreamConfig;
  /** Added to the upstream's URL. */
  readonly path: string;
  /** The most bytes of one message. */
  readonly limit: number;
}

export interface Connected {
  readonly client: Client;
  readonly server: ServerDescription;
}

/** Tries each way to reach the server until one is not refused. It throws the first refusal if all are. */
export async function connect(
  target: Target,
  context: ClientContext,
  backend: Backend,
  signal: AbortSignal,
): Promise<Connected> {
  const call = new ActiveCall(target.config, { signal });
  const handshake = { backend, call, capabilities: context.capabilities, revision: target.config.mcp.revision };
  let refusal: Outcome | undefined;
  let client: Client | undefined;
  try {
    for (const transport of transportsTo(target, context)) {
      client = new Client(context, transport);
      const answer = await shakeHands(client, handshake);
      if ('version' in answer) return { client, server: answer };
      refusal ??= answer;
      if (!ELSEWHERE.includes(answer.status)) break;
    }
    throw badUpstream(
      `the server answered ${typeof refusal?.code === 'number' ? `error ${refusal.code}` : refusal?.status}`,
    );
  } catch (thrown) {
    void client?.close();
    throw asFault(thrown);
  } finally {
    call.end();
  }
}

/** Made-up data needs no handshake, and no process. */
export function offlineConnection({ path }: Target, context: ClientContext): Connected {
  const [version] = LEGACY;
  const client = new Client(context, () => new StreamableHttp(path));
  client.terms = { version };
  return { client, server: { version, info: {}, capabilities: { tools: {} }, instructions: undefined } };
}

function transportsTo(
  { config, path, limit }: Target,
  { background }: ClientContext,
): ((receive: Receive) => Transport)[] {
  const { stdio, url, mcp } = config;
  if (stdio) return [(receive) => new Duplex((read) => processPipe(stdio, limit, read), receive)];
  // Servers differ on whether a final slash matters. The URL is tried as it is written first.
  const spellings = url.pathname.endsWith('/') ? ['/', ''] : ['', '/'];
  const paths = path === '' && url.pathname !== '/' ? spellings : [path];
  const [first = ''] = paths;
  const stream = new URL(url.origin + url.pathname.replace(/\/+$/, '') + first);
  const sse = (receive: Receive): Transport => new Duplex((read) => ssePipe(background, first, stream, read), receive);
  return [...paths.map((one) => () => new StreamableHttp(one)), ...(mcp.revision === MODERN ? [] : [sse])];
}
