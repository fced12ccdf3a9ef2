import { maskFile, readFileText } from './file-text.ts';
import { member, type JsonObject } from './json.ts';
import type { Pattern } from './patterns.ts';
import { PLACEHOLDER } from './view.ts';

/**
 * A member that holds a file as MCP writes one, in base64 beside its `mimeType`, with the file's text masked. Tools repeat
 * such a block in their structured content. `undefined` if it is no file of text, or no mask fires in it.
 */
export function maskBytes(holder: JsonObject, key: string, patterns: readonly Pattern[]): string | undefined {
  const encoded = holder[key];
  if ((key !== 'blob' && key !== 'data') || typeof encoded !== 'string') return undefined;
  const text = member(holder, 'mimeType') === undefined ? undefined : readFileText(Buffer.from(encoded, 'base64'));
  if (!text) return undefined;
  const masked = maskFile(text, patterns);
  return masked ? (masked.fired ? masked.bytes.toString('base64') : undefined) : PLACEHOLDER;
}
