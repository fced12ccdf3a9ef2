import { once } from 'node:events';
import { Readable, type Writable } from 'node:stream';
import type { Json } from '../../shape/json.ts';
import { readLines } from '../../upstream/mcp/lines.ts';
import { Fault } from '../../wire/fault.ts';
import { printJson } from '../../wire/json.ts';
import { INVALID_REQUEST } from '../../wire/json-rpc.ts';
import type { RequestHead } from '../../wire/transport.ts';
import { Bridge } from './bridge.ts';
import { JSON_TYPE, type Inner } from './messages.ts';
import { errorFor } from './relay.ts';
import { within } from './within.ts';

/** How long requests may still be answered once the input has ended, as when a shell pipes them in. */
const GRACE_MS = 10_000;

export interface StdioOptions {
  readonly input: Readable;
  readonly output: Writable;
  /** Where the messages go, as if they had come over HTTP. */
  readonly address: Pick<RequestHead, 'authority' | 'path'>;
  readonly lineBytes: number;
  /** Resolves to stop at once. */
  readonly stopped: Promise<void>;
}

/** Serves one client, a message to a line, until its input ends. */
export async function serveStdio(inner: Inner, options: StdioOptions): Promise<void> {
  const { input, output, address, lineBytes, stopped } = options;
  const send = (message: Json): Promise<void> =>
    new Promise((written) => output.write(`${printJson(message)}\n`, () => written()));
  const bridge = new Bridge(inner, send);
  const head: RequestHead = { method: 'POST', scheme: 'http', ...address, headers: [['content-type', JSON_TYPE]] };
  const running = new Set<Promise<void>>();

  const lines = Readable.from(withFinalNewline(input));
  readLines(lines, lineBytes, (line) => {
    if (line instanceof Fault)
      return void send(errorFor(undefined, `the line is longer than ${lineBytes} bytes`, INVALID_REQUEST));
    if (line.length < 2 && line.toString().trim() === '') return;
    const work = bridge.receive({ ...head, body: line }).catch(inner.onError);
    running.add(work);
    void work.then(() => running.delete(work));
  });
  const ended = once(lines, 'end').catch(() => undefined);
  await Promise.race([stopped, ended.then(() => within(GRACE_MS, Promise.all(running)))]);
  await bridge.close();
}

async function* withFinalNewline(input: Readable): AsyncGenerator<Buffer> {
  yield* input;
  yield Buffer.from('\n');
}
