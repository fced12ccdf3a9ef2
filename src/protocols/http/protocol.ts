import type { Api, FinishedReply } from '../../call/api.ts';
import { treeOf, type Call } from '../../call/call.ts';
import type { Protocol, RequestContext, Shaped, WriteInfo } from '../../call/protocol.ts';
import { argumentWith, type Operation } from '../../connector/operation.ts';
import { router } from '../../connector/route.ts';
import { readField } from '../../connector/value.ts';
import { isObject, valueAt, type Json, type JsonObject } from '../../shape/json.ts';
import { badRequest, Fault, notFound } from '../../wire/fault.ts';
import { header, NO_BODY, type Headers, type Reply, type WireRequest } from '../../wire/http.ts';
import { jsonReply } from '../../wire/message.ts';
import { printTarget } from '../../wire/target.ts';
import { decodeRequest, noRoute } from './decode.ts';
import { fileReply } from './file.ts';
import { pageReply, pageWarnings, wrapped } from './page.ts';
import { decodeUpload } from './upload.ts';

/** How a backend's clients expect to be spoken to. */
export interface Manners {
  /** The body of a refusal, and another for some codes. */
  readonly error: Json;
  readonly errorByCode: Readonly<Record<string, Json>>;
  readonly jsonOnly: boolean;
  readonly silentHeader: string | undefined;
  readonly maxUrl: number | undefined;
}

const NO_EXPANSIONS: NonNullable<Shaped['expansions']> = new Map();

/** A JSON API over HTTP, as its own clients speak it. */
export function httpProtocol(api: Api, manners: Manners): Protocol {
  const route = router(
    api.operations.flatMap((operation) =>
      operation.bases.map((base) => ({
        methods: operation.methods,
        segments: [...base.segments, ...operation.segments],
        operation: { operation, base },
      })),
    ),
  );
  const refuse = (fault: Fault): Reply =>
    jsonReply(fault.status, errorBody(manners.errorByCode[fault.code] ?? manners.error, fault));
  return {
    decode(context) {
      const { request } = context;
      const found = route(request.method, request.segments);
      if (!found) throw noRoute();
      const { operation, base } = found.operation;
      checkManners(request, operation.kind === 'list', operation.writes !== undefined, manners);
      const routed = { operation, base, parameters: found.parameters };
      const call = operation.upload
        ? decodeUpload(api, routed, context, operation.upload)
        : decodeRequest(api, routed, context);
      // No field returns, so none may count as released.
      return operation.kind === 'write' && isSilent(request, manners) ? { ...call, fields: treeOf([]) } : call;
    },
    encode(call, shaped, context) {
      const { operation } = call;
      const { page, written, document, etag } = shaped;
      if (operation.kind === 'info') return jsonReply(200, document?.value ?? {});
      if (call.aggregate) return jsonReply(200, wrapped(operation.result ?? [], document?.value ?? {}));
      if (shaped.content) return fileReply(call, shaped, shaped.content);
      const rows = rowsOf(api, call, shaped, context);
      if (written && operation.each) return itemsReply(operation, rows, written, manners);
      if (page && rows.length === 0 && call.base?.noRows === 404) return refuse(notFound('no row'));
      const finished = api.codec.finishReply?.(rows, call, shaped.expansions ?? NO_EXPANSIONS) ?? { rows, around: {} };
      if (written) return writeReply(call, finished, shaped, context, manners);
      if (!page) return recordsReply(operation, finished, etag);
      const warnings = pageWarnings(call, page, shaped.incomplete);
      const around = (warnings.length > 0 && api.codec.withWarnings?.(finished.around, warnings)) || finished.around;
      return pageReply(call, finished.rows, page, context, around);
    },
    refuse,
  };
}

function isSilent({ headers }: WireRequest, { silentHeader }: Manners): boolean {
  return silentHeader !== undefined && header(headers, silentHeader)?.toLowerCase() === 'true';
}

function checkManners(request: WireRequest, lists: boolean, writes: boolean, { jsonOnly, maxUrl }: Manners): void {
  const { headers, segments, query } = request;
  if (
    writes &&
    jsonOnly &&
    !/^application\/json\s*(;|$)/i.test(header(headers, 'content-type') ?? 'application/json')
  ) {
    throw new Fault('unsupported_media', 'the body must be `application/json`');
  }
  if (!lists || maxUrl === undefined) return;
  const pairs = [...query].flatMap(([name, values]) => values.map((value) => [name, value] as const));
  if (printTarget(segments, pairs).length > maxUrl) throw badRequest(`the URL is longer than ${maxUrl} bytes`);
}

/** What the reply holds: the records, or for an operation on one field its value or its entries. */
function rowsOf({ codec }: Api, call: Call, { records }: Shaped, { base }: RequestContext): Json[] {
  const { field, part } = call.operation;
  if (!field) return codec.writeRows?.(records, call, base) ?? [...records];
  const value = valueAt(records[0], part === 'value' ? field.path : [...field.path, ...(field.entries?.at ?? [])]);
  return part === 'value' ? [value ?? {}] : Array.isArray(value) ? value : [];
}

/** The reply to a `get`, of one record or of several. */
function recordsReply(operation: Operation, { rows, around }: FinishedReply, etag: string | undefined): Reply {
  const { result = [], envelope } = operation;
  if (argumentWith(operation, 'ids'))
    return jsonReply(200, wrapped(result, rows, { ...structuredClone(envelope), ...around }));
  const [row = {}] = rows;
  return jsonReply(200, wrapped(result, isObject(row) ? { ...row, ...around } : row), etag ? { etag } : undefined);
}

function writeReply(
  call: Call,
  { rows: [row], around }: FinishedReply,
  shaped: Shaped,
  context: RequestContext,
  manners: Manners,
): Reply {
  const { operation } = call;
  const {
    records: [record],
    written,
    document,
  } = shaped;
  const status = operation.status ?? written?.status ?? 200;
  const headers: Headers = operation.location && record ? { location: locationOf(call, record, context) } : {};
  if (isSilent(context.request, manners) || status === 204 || (written?.empty && !record))
    return { status, headers, body: NO_BODY };
  if (!record) return jsonReply(status, {});
  const value = { ...(isObject(row) && row), ...(isObject(document?.value) && document.value), ...around };
  return jsonReply(status, wrapped(operation.result ?? [], operation.upload?.list ? [value] : value), headers);
}

/** The new records, and a failure for each that the backend refused. */
function itemsReply({ each, result = [] }: Operation, rows: Json[], written: WriteInfo, manners: Manners): Reply {
  const { failures = '', index = '', error = '' } = each ?? {};
  const failed = [...(written.refused ?? [])].map(([at, fault]) => ({
    [index]: at,
    status: fault.status,
    [error]: errorBody(manners.error, fault),
  }));
  return jsonReply(written.status, wrapped(result, rows, { [failures]: failed }));
}

/** The route of the create, less the last segment of an upload's, and then the new record's id. */
function locationOf({ operation }: Call, record: JsonObject, { base }: RequestContext): string {
  const id = operation.resource.fields.get(operation.location ?? '');
  const segments = [
    ...(operation.bases[0]?.segments ?? []),
    ...operation.segments.slice(0, operation.upload ? -1 : undefined),
  ];
  return `${base}${printTarget(segments)}/${encodeURIComponent(String((id && readField(id, record)) ?? '').toWellFormed())}`;
}

function errorBody(template: Json, fault: Fault): Json {
  if (template === '{status}') return fault.status;
  if (template === '{message}') return fault.message;
  if (typeof template === 'string') {
    return template.replace(/\{(message|code|status)\}/g, (_, key: 'message' | 'code' | 'status') => `${fault[key]}`);
  }
  if (Array.isArray(template)) return template.map((item) => errorBody(item, fault));
  if (!isObject(template)) return template;
  return Object.fromEntries(Object.entries(template).map(([key, value]) => [key, errorBody(value ?? null, fault)]));
}
