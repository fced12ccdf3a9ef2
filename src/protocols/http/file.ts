import type { Call } from '../../call/call.ts';
import type { Shaped } from '../../call/protocol.ts';
import { readField } from '../../connector/value.ts';
import type { Reply } from '../../wire/http.ts';

const MAX_NAME = 150;
/** Types in which a browser runs nothing. */
const PASSIVE = ['image/png', 'image/jpeg', 'image/gif', 'image/webp'];

/** A file, whole. Whoever attached it chose its name and its type, so no browser is let to act on either. */
export function fileReply(
  { operation }: Call,
  { records: [record] }: Shaped,
  { bytes, encoding }: NonNullable<Shaped['content']>,
): Reply {
  const { name, type } = operation.resource.file ?? {};
  const claimed = String(type && record && readField(type, record));
  const other = PASSIVE.includes(claimed) ? claimed : 'application/octet-stream';
  const headers = {
    'content-type': encoding ? textType(encoding, bytes) : other,
    'content-disposition': disposition(String((name && record && readField(name, record)) ?? '')),
    'x-content-type-options': 'nosniff',
    'content-security-policy': 'sandbox',
    'accept-ranges': 'none',
  };
  return { status: 200, headers, body: bytes };
}

/** The bytes do not say which code page they are in. `utf-16` leaves the byte order to the mark. */
function textType(encoding: string, bytes: Buffer): string {
  if (encoding === 'latin1') return 'text/plain';
  const hasMark = bytes.subarray(0, 4).includes(0xfe);
  return `text/plain; charset=${hasMark ? encoding.replace(/[lb]e$/, '') : encoding}`;
}

function disposition(given: string): string {
  const cleaned = given.replace(/[\p{C}/\\:"]/gu, '_').replace(/^[. ]+/, '');
  const name = cleaned.slice(-MAX_NAME).toWellFormed() || 'file';
  const ascii = name.replace(/[^\w .()[\]-]/g, '_');
  const encoded = encodeURIComponent(name).replace(/['()*]/g, (one) => `%${one.charCodeAt(0).toString(16)}`);
  return `attachment; filename="${ascii}"${ascii === name ? '' : `; filename*=UTF-8''${encoded}`}`;
}
