import { destination, pino, type Logger } from 'pino';

/** The operator's log, on standard error. Standard output is the audit log's. */
export function createLog(): Logger {
  const stream = destination({ fd: 2, sync: true });
  // A log that cannot be written must not take the service down with it.
  stream.on('error', () => undefined);
  return pino(
    { base: null, timestamp: pino.stdTimeFunctions.isoTime, formatters: { level: (level) => ({ level }) } },
    stream,
  );
}

/** An exception without its message, which may quote the data that caused it. */
export function withoutMessage(error: unknown): { type: string; code: unknown; at: string[] } {
  const { name, code, message, stack } = Object(error);
  const frames = String(stack)
    .replace(String(message), '')
    .split('\n')
    .filter((line) => /^ {4}at .*:\d+:\d+\)?$/.test(line));
  return { type: String(name ?? typeof error), code, at: frames.slice(0, 8).map((line) => line.slice(7)) };
}
