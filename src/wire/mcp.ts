/** The revision with no handshake and no session, in which each request carries its version. */
export const MODERN = '2026-07-28';
/** The revisions that open with `initialize`, newest first. */
export const LEGACY = ['2025-11-25', '2025-06-18', '2025-03-26', '2024-11-05'] as const;
/** The one revision in which an array of messages may stand in place of one. */
export const BATCHING = '2025-03-26';
export const VERSIONS: readonly string[] = [MODERN, ...LEGACY];

export const META = {
  version: 'io.modelcontextprotocol/protocolVersion',
  capabilities: 'io.modelcontextprotocol/clientCapabilities',
  client: 'io.modelcontextprotocol/clientInfo',
  logLevel: 'io.modelcontextprotocol/logLevel',
  server: 'io.modelcontextprotocol/serverInfo',
} as const;

/** The first message of a `subscriptions/listen` stream. */
export const ACKNOWLEDGED = 'notifications/subscriptions/acknowledged';

export const HEADER_MISMATCH = -32020;
export const UNSUPPORTED_VERSION = -32022;

/** How the proxy names itself to both sides. The version is that of this dialect. */
export const IMPLEMENTATION = { name: 'obpe', version: '1' };

const WRAPPED = /^=\?base64\?(.*)\?=$/;

/** Text as a header that mirrors the body must carry it. */
export function toHeader(text: string): string {
  const plain = /^[\x20-\x7e]*$/.test(text) && text === text.trim() && !WRAPPED.test(text);
  return plain ? text : `=?base64?${Buffer.from(text).toString('base64')}?=`;
}

export function fromHeader(value: string): string {
  const encoded = WRAPPED.exec(value)?.[1];
  return encoded === undefined ? value : Buffer.from(encoded, 'base64').toString();
}
