import { connect, type Socket } from 'node:net';
import { setTimeout as sleep } from 'node:timers/promises';
import { readMessages, type Message } from './framing.ts';

/** Its status is 0 if the connection ended first. */
export interface Reply extends Message {
  readonly status: number;
}

export interface Load {
  /** `host:port` */
  readonly address: string;
  /** The bytes of the next request, and what to do with its reply. */
  next(): { request: string; onReply(reply: Reply): void };
}

const NO_REPLY: Reply = { status: 0, head: '', body: () => Buffer.alloc(0) };

/** One keep-alive connection with one call at a time. It connects again when it has to. */
export class Connection {
  readonly #address: URL;
  #socket: Socket | undefined;
  #settle: ((reply: Reply) => void) | undefined;

  constructor(address: string) {
    this.#address = new URL(`http://${address}`);
  }

  call(request: string | Buffer): Promise<Reply> {
    (this.#socket ??= this.#open()).write(request);
    return new Promise((resolve) => (this.#settle = resolve));
  }

  close(): void {
    this.#socket?.destroy();
    this.#socket = undefined;
  }

  #open(): Socket {
    const socket = connect({ host: this.#address.hostname, port: Number(this.#address.port), noDelay: true });
    readMessages(socket, ({ head, body }) => {
      if (head.includes('\r\nconnection: close')) this.close();
      this.#settle({ status: Number(head.slice(9, 12)), head, body });
    });
    return socket
      .on('error', () => undefined)
      .on('close', () => {
        if (this.#socket !== socket) return;
        this.#socket = undefined;
        this.#settle(NO_REPLY);
      });
  }
}

/** Each connection calls again as soon as it has its reply, while `more` says so. Gives each latency in ms. */
export async function closedLoop(load: Load, connections: number, more: () => boolean): Promise<number[]> {
  const latencies = [];
  const caller = async () => {
    const connection = new Connection(load.address);
    while (more()) {
      const { request, onReply } = load.next();
      const sent = performance.now();
      const reply = await connection.call(request);
      latencies.push(performance.now() - sent);
      onReply(reply);
      if (reply.status === 0) await sleep(10);
    }
    connection.close();
  };
  await Promise.all(Array.from({ length: connections }, caller));
  return latencies;
}

/**
 * Calls fall due at a steady rate, whatever became of the earlier ones. A latency counts from the moment that its call
 * fell due, so it holds all waiting: for one of the connections, and for this process's own timer.
 */
export async function openLoop(load: Load, connections: number, rate: number, seconds: number): Promise<number[]> {
  const idle = Array.from({ length: connections }, () => new Connection(load.address));
  const call = async (connection: Connection) => {
    const { request, onReply } = load.next();
    onReply(await connection.call(request));
  };
  await Promise.all(idle.map(call));

  const latencies = [];
  const total = Math.round(rate * seconds);
  const started = performance.now();
  const dueAt = (index: number): number => started + (index * 1000) / rate;
  let sent = 0;
  const isDue = (): boolean => sent < total && dueAt(sent) <= performance.now();
  const serve = async (connection: Connection) => {
    while (isDue()) {
      const due = dueAt(sent++);
      await call(connection);
      latencies.push(performance.now() - due);
    }
    idle.push(connection);
  };
  while (latencies.length < total) {
    while (idle.length > 0 && isDue()) void serve(idle.pop());
    await sleep(Math.max(1, Math.floor(dueAt(sent) - performance.now())));
  }
  for (const connection of idle) connection.close();
  return latencies;
}
