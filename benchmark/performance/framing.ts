import type { Socket } from 'node:net';

/** An HTTP/1.1 request or response. Its body stays in pieces until someone needs it. */
export interface Message {
  readonly head: string;
  body(): Buffer;
}

const LENGTH = /\r\ncontent-length: *(\d+)/i;

/**
 * Reads messages that give their length, one at a time. The generator and the upstream share the machine with what is
 * measured, and an HTTP library would take several times as much of it.
 */
export function readMessages(socket: Socket, onMessage: (message: Message) => void): void {
  let start: Buffer | undefined;
  let head: string | undefined;
  let pieces: Buffer[] = [];
  let missing = 0;
  socket.on('data', (chunk: Buffer) => {
    if (head === undefined) {
      start = start ? Buffer.concat([start, chunk]) : chunk;
      const end = start.indexOf('\r\n\r\n');
      if (end < 0) return;
      head = start.toString('latin1', 0, end);
      missing = Number(LENGTH.exec(head)?.[1] ?? 0);
      chunk = start.subarray(end + 4);
      start = undefined;
    }
    pieces.push(chunk);
    missing -= chunk.length;
    if (missing > 0) return;
    if (missing < 0) return void socket.destroy(new Error('a message is longer than it says'));
    const whole = pieces;
    const message = { head, body: () => Buffer.concat(whole) };
    head = undefined;
    pieces = [];
    onMessage(message);
  });
}
