import { createHash } from 'node:crypto';
import type { Api } from '../../call/api.ts';
import type { Call } from '../../call/call.ts';
import type { RequestContext } from '../../call/protocol.ts';
import type { Field } from '../../connector/model.ts';
import type { Upload } from '../../connector/operation.ts';
import type { Change } from '../../plan/write.ts';
import { readFileText } from '../../shape/file-text.ts';
import { badRequest } from '../../wire/fault.ts';
import { readForm } from '../../wire/form.ts';
import { header, NO_BODY } from '../../wire/http.ts';
import { decodeRequest, type Routed } from './decode.ts';

const FILE_NAME = /^[^\p{Cc}\p{Bidi_Control}/\\"]{1,255}$/u;
const MEDIA_TYPE = /^\s*([\w.+-]{1,64}\/[\w.+-]{1,128})\s*(;|$)/;

/** A new file as a write of its name, its type and its content. */
export function decodeUpload(api: Api, routed: Routed, context: RequestContext, { part, query, file }: Upload): Call {
  const { request } = context;
  const contentType = header(request.headers, 'content-type') ?? '';
  const form = part === undefined ? undefined : readForm(contentType, request.body, part);
  const bytes = form?.bytes ?? request.body;
  const values = new Map<Field, string>();
  for (const field of query) {
    const [value, ...others] = request.query.get(field.name) ?? [];
    if (!value || others.length > 0) throw badRequest(`\`${field.name}\` is required, once`);
    values.set(field, value);
  }
  if (form) values.set(file.name, form.name);
  if (!FILE_NAME.test(values.get(file.name) ?? ''))
    throw badRequest('a file name has 1 to 255 characters, and no slash, double quote or control character');
  const type = MEDIA_TYPE.exec(form ? (form.type ?? '') : contentType)?.[1]?.toLowerCase();
  if (file.type) values.set(file.type, type ?? 'application/octet-stream');

  const read = readFileText(bytes);
  // Rules and approvers must read what the backend's users will, so an encoding that was guessed does not count.
  const text = read && (read.encoding === 'utf-8' || read.hasMark) ? read.text : undefined;
  const digest = createHash('sha256').update(bytes).digest('hex');
  const described = [...values].map(([field, value]) => [field.name, value]);
  if (text !== undefined) values.set(file.text, text);
  else if (file.bytes) values.set(file.bytes, `${bytes.length} bytes, SHA-256 ${digest}`);
  else throw badRequest('only a file of plain text can be uploaded here');

  const rest = new Map([...request.query].filter(([name]) => !query.some((field) => field.name === name)));
  const call = decodeRequest(api, routed, { ...context, request: { ...request, query: rest, body: NO_BODY } });
  const changes = [...values].map(([field, wire]): Change => ({ field, operation: 'set', wire, required: true }));
  // A client draws a new boundary for each form, and the same upload must join its hold.
  return { ...call, changes, upload: bytes, key: JSON.stringify([request.segments, described, digest]) };
}
