// The Batch API. Each request in a batch is a call of its own, so one can be refused or held while the others are done.
import { z } from 'zod';
import type { Composite, InnerCalls } from '../../call/protocol.ts';
import type { JsonObject } from '../../shape/json.ts';
import { badRequest } from '../../wire/fault.ts';
import type { Reply, WireRequest } from '../../wire/http.ts';
import { parseAgentJson } from '../../wire/json.ts';
import { cite, jsonReply } from '../../wire/message.ts';
import { parseTarget, under } from '../../wire/target.ts';
import { noRoute } from '../http/decode.ts';
import { BUDGET_MS } from '../inner-replies.ts';
import { routeOf, type TableRoute } from './inner.ts';

const MAX_REQUESTS = 1000;

const idSchema = z.union([z.string().max(200), z.number()]).transform(String);
const batchSchema = z.strictObject({
  batch_request_id: idSchema.optional(),
  // They are always made in order.
  enforce_order: z.boolean().optional(),
  rest_requests: z
    .array(
      z.strictObject({
        id: idSchema,
        method: z
          .string()
          .toUpperCase()
          .pipe(z.enum(['GET', 'POST', 'PUT', 'PATCH', 'DELETE'])),
        url: z.string(),
        headers: z
          .array(z.strictObject({ name: z.string().toLowerCase(), value: z.string().regex(/^[ -~]*$/) }))
          .max(100)
          .default([]),
        body: z.base64().nullish(),
        exclude_response_headers: z.boolean().default(false),
      }),
    )
    .max(MAX_REQUESTS),
});

type Part = z.output<typeof batchSchema>['rest_requests'][number];

export function decodeBatch({ method, body }: WireRequest, { table }: TableRoute): Composite {
  if (method !== 'POST' || table !== undefined) throw noRoute();
  const { data, error } = batchSchema.safeParse(parseAgentJson(body));
  if (!data) {
    const [{ path = [], code = '' } = {}] = error.issues;
    const fault = code === 'unrecognized_keys' ? 'has a key that is not supported' : 'is missing or not valid';
    throw badRequest(
      code === 'too_big' && path.length === 1 && path[0] === 'rest_requests'
        ? `a batch has at most ${MAX_REQUESTS} requests`
        : `${path.length > 0 ? cite(path.join('.')) : 'the batch'} ${fault}`,
    );
  }
  return {
    name: 'batch',
    async run(calls) {
      // All are read first, so that a batch which is refused has done nothing.
      const parts = data.rest_requests.map((part) => ({ part, request: requestOf(part, calls) }));
      const deadline = performance.now() + BUDGET_MS;
      const serviced: JsonObject[] = [];
      let bytes = 0;
      for (const { part, request } of parts) {
        if (bytes > calls.maxBytes || performance.now() > deadline) break;
        const reply = await calls.send(request);
        bytes += reply.body.length;
        serviced.push(servicedAs(part, reply));
      }
      return jsonReply(200, {
        batch_request_id: data.batch_request_id,
        serviced_requests: serviced,
        unserviced_requests: parts.slice(serviced.length).map(({ part }) => part.id),
      });
    },
  };
}

function requestOf({ id, method, url, headers, body }: Part, { prefix }: InnerCalls): WireRequest {
  const path = url.startsWith('/') ? url : `/${url}`;
  const target = parseTarget(under(prefix, path) ?? path);
  if (target.segments[0] !== 'api' || routeOf(target)?.api === 'batch')
    throw badRequest(`the \`url\` of the request ${cite(id)} must be a path under /api, and no batch`);
  return {
    ...target,
    method,
    headers: headers.map(({ name, value }) => [name, value]),
    body: Buffer.from(body ?? '', 'base64'),
  };
}

function servicedAs({ id, exclude_response_headers: bare }: Part, { status, headers, body }: Reply): JsonObject {
  return {
    id,
    status_code: status,
    headers: bare ? [] : Object.entries(headers).map(([name, value]) => ({ name, value })),
    body: body.toString('base64'),
  };
}
