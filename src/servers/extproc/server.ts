import { chmod } from 'node:fs/promises';
import { isIPv6 } from 'node:net';
import { promisify } from 'node:util';
import { Server, ServerCredentials } from '@grpc/grpc-js';
import { HealthImplementation } from 'grpc-health-check';
import type { Config, Limits } from '../../config/config.ts';
import type { Mediator } from '../../wire/transport.ts';
import { Budget } from './budget.ts';
import { loadService, PROCESS_PATH } from './messages.ts';
import { clearSocketPath } from './socket.ts';
import { CallStream, type ServerContext } from './stream.ts';
import { serveMethod } from './wire.ts';

/** Room in one gRPC message beyond a body: a header block, or one read of a response that is over the limit. */
const MESSAGE_SLACK = 4 * 1024 * 1024;

/** A setting of Envoy's would let a call past the processor. The message holds nothing of any call. */
export class UnsafeEnvoy extends Error {}

export interface ProcessorOptions {
  readonly address: Config['processor'];
  readonly limits: Limits;
  readonly mediator: Mediator;
  /** Hears of each exception, and once of each thing that is wrong with Envoy. The call is refused either way. */
  onError(error: unknown): void;
}

export interface Processor {
  /** Takes no new call, lets those in flight finish, and cuts off what is left after the timeout. */
  drain(timeoutMs: number): Promise<void>;
}

/** Serves Envoy's ext_proc protocol and gRPC health, and hands each call to the mediator. */
export async function startProcessor({ address, limits, mediator, onError }: ProcessorOptions): Promise<Processor> {
  const budget = new Budget(limits);
  const reported = new Set<string>();
  const onUnsafeEnvoy = (problem: string): void => {
    if (!reported.has(problem)) onError(new UnsafeEnvoy(`refusing calls from this Envoy: ${problem}`));
    reported.add(problem);
  };
  const context: ServerContext = { limits, budget, mediator, endless: new Set(), onError, onUnsafeEnvoy };

  // Channelz stays on: without it, `forceShutdown` does not know which connections to close.
  const server = new Server({
    'grpc.max_receive_message_length': limits.bodyBytes + MESSAGE_SLACK,
    interceptors: [serveMethod(PROCESS_PATH, (wire) => new CallStream(wire, context))],
  });
  server.addService(loadService(), {});
  const health = new HealthImplementation({ '': 'SERVING' });
  health.addToServer(server);
  await listen(server, address);

  return {
    async drain(timeoutMs) {
      health.setStatus('', 'NOT_SERVING');
      for (const stream of context.endless) stream.stop();
      let timer: NodeJS.Timeout | undefined;
      await Promise.race([
        new Promise((resolve) => server.tryShutdown(resolve)).then(() => budget.idle()),
        new Promise((resolve) => (timer = setTimeout(resolve, timeoutMs))),
      ]);
      clearTimeout(timer);
      server.forceShutdown();
    },
  };
}

async function listen(server: Server, address: Config['processor']): Promise<void> {
  const socket = 'socket' in address ? address.socket : undefined;
  const target = grpcTarget(address);
  try {
    if (socket !== undefined) await clearSocketPath(socket);
    await promisify(server.bindAsync.bind(server))(target, ServerCredentials.createInsecure());
    // Envoy may run as another user of the same group.
    if (socket !== undefined) await chmod(socket, 0o660);
  } catch (cause) {
    server.forceShutdown();
    const reason = cause instanceof Error ? cause.message : String(cause);
    const plain = reason.includes('EADDRINUSE') ? 'the address is already in use' : reason;
    throw new Error(`the processor cannot listen on ${socket ?? target}: ${plain}`, { cause });
  }
}

function grpcTarget(address: Config['processor']): string {
  if ('socket' in address) return `unix:${address.socket}`;
  return `${isIPv6(address.host) ? `[${address.host}]` : address.host}:${address.port}`;
}
