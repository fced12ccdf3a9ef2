import type { Readable, Writable } from 'node:stream';
import type { JsonObject } from '../../shape/json.ts';
import { OversizedReply } from '../../wire/fault.ts';
import { printJson } from '../../wire/json.ts';
import type { Read } from './duplex.ts';
import { serverFailure } from './faults.ts';

const NEWLINE = Buffer.from('\n');

/** Hands on each line of a stream. A line of more than `limit` bytes is not kept, and a `Fault` stands for it. */
export function readLines(stream: Readable, limit: number, read: Read): void {
  let pieces: Buffer[] = [];
  let length = 0;
  const add = (piece: Buffer): void => {
    if (length > limit) return;
    length += piece.length;
    if (length <= limit) return void pieces.push(piece);
    pieces = [];
    read(new OversizedReply());
  };
  stream.on('data', (chunk: Buffer) => {
    let start = 0;
    for (let end; (end = chunk.indexOf(NEWLINE, start)) !== -1; start = end + 1) {
      add(chunk.subarray(start, end));
      const line = length <= limit ? Buffer.concat(pieces) : undefined;
      [pieces, length] = [[], 0];
      if (line) read(line);
    }
    add(chunk.subarray(start));
  });
}

/** Writes a message as one line, unless more than `limit` bytes are still unread. */
export function writeLine(stream: Writable, limit: number, message: JsonObject): void {
  if (stream.writableLength > limit) throw serverFailure('does not read its input');
  stream.write(Buffer.concat([printJson({ jsonrpc: '2.0', ...message }), NEWLINE]));
}
