import type { Address } from '../config/config.ts';
import { LoadError } from '../connector/problem.ts';

const LISTEN_CAUSES: Readonly<Record<string, string>> = {
  EADDRINUSE: 'the address is already in use',
  EADDRNOTAVAIL: 'this machine has no such address',
  EACCES: 'permission denied',
  ENOTFOUND: 'no such host',
  EAI_AGAIN: 'no such host',
};

/** What to print when a command fails. Only a fault in `obpe` itself gets a stack trace. */
export function explainFailure(error: unknown): string {
  if (error instanceof LoadError) return error.message;
  if (!(error instanceof Error)) return `obpe: ${String(error)}`;
  const bug = error instanceof TypeError || error instanceof RangeError || error instanceof ReferenceError;
  return `obpe: ${bug ? error.stack : error.message}`;
}

/** Awaits a server's start. If it cannot listen, the error names the setting to change. */
export async function listening<T>(setting: string, address: Address, starting: Promise<T>): Promise<T> {
  try {
    return await starting;
  } catch (cause) {
    const reason = LISTEN_CAUSES[Reflect.get(Object(cause), 'code')];
    if (reason === undefined) throw cause;
    throw new Error(`cannot listen on ${formatAddress(address)}: ${reason}\n  help: change \`${setting}\``, { cause });
  }
}

export function formatAddress({ host, port }: Address): string {
  return `${host.includes(':') ? `[${host}]` : host}:${port}`;
}
