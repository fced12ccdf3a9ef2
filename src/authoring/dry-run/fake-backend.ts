import type { Call } from '../../call/call.ts';
import type { RawRecord, Source } from '../../call/source.ts';
import type { Resource } from '../../connector/model.ts';
import { argumentWith } from '../../connector/operation.ts';
import { entriesIn } from '../../enforce/entries.ts';
import type { Exchange } from '../../enforce/exchange.ts';
import type { JsonObject } from '../../shape/json.ts';
import { Fault } from '../../wire/fault.ts';
import type { UpstreamRequest, UpstreamResponse } from '../../wire/http.ts';
import { recordsNamed, recordWithIds } from './records.ts';

export interface CannedReply {
  /** A method and the end of a path, with no query. With none, it answers any request. */
  readonly to?: string | undefined;
  readonly response: UpstreamResponse;
}

/** What the backend has, for one call. */
export interface BackendData {
  records(resource: Resource): readonly JsonObject[];
  readonly replies: readonly CannedReply[];
}

export interface Sent extends UpstreamRequest {
  /** The request is a look-up that policy needed, and not the agent's own call. */
  readonly lookUp: boolean;
}

class Unanswered extends Fault {
  readonly request: UpstreamRequest;

  constructor(request: UpstreamRequest) {
    const why = `no reply is given for \`${request.method} ${request.path.split('?')[0]}\``;
    super('bad_upstream', 'The backend did not give a usable answer.', { why });
    this.request = request;
  }
}

/**
 * Takes the backend's place for one call. The engine writes each request as it would for the real one. A canned reply
 * answers it if one fits, once; failing that the records do, whatever the query says, and a write is taken as done.
 */
export class FakeBackend {
  readonly sent: Sent[] = [];
  call: Call | undefined;
  readonly #data: BackendData;
  readonly #replies: CannedReply[];
  #lookUps = 0;

  constructor(data: BackendData) {
    this.#data = data;
    this.#replies = [...data.replies];
  }

  async send(request: UpstreamRequest): Promise<UpstreamResponse> {
    this.sent.push({ ...request, lookUp: this.#lookUps > 0 });
    const at = this.#replies.findIndex(({ to }) => to === undefined || fits(to, request));
    const [canned] = at < 0 ? [] : this.#replies.splice(at, 1);
    if (!canned) throw new Unanswered(request);
    return canned.response;
  }

  /** The pipeline's `tap` hook. */
  tap(call: Call, exchange: Exchange): Call {
    this.call = call;
    exchange.source = this.#around(exchange.source);
    return call;
  }

  #around(source: Source): Source {
    const records = (resource: Resource): readonly JsonObject[] => this.#data.records(resource);
    const named = (resource: Resource, request: UpstreamRequest): RawRecord[] =>
      recordsNamed(resource, records(resource), request).map((raw) => ({ raw }));
    const { server } = source;
    return {
      ...source,
      server: server && {
        ...server,
        subscribe: (uri) => orElse(server.subscribe(uri), () => undefined),
        unsubscribe: (uri) => orElse(server.unsubscribe(uri), () => undefined),
        complete: (params) => orElse(server.complete(params), () => ({ values: [], more: false })),
      },
      list: (call, fields, at, size) =>
        orElse(source.list(call, fields, at, size), (request) => {
          const { resource, field } = call.operation;
          const rows = field ? entriesIn(named(resource, request)[0]?.raw ?? {}, field)?.entries : records(resource);
          const later = (at.cursor ?? at.link) !== undefined;
          return { records: later ? [] : (rows ?? []).slice(at.offset).map((raw) => ({ raw })), next: undefined };
        }),
      get: (call, fields) =>
        orElse(source.get(call, fields), (request) =>
          named(call.operation.resource, request).slice(0, argumentWith(call.operation, 'ids') ? undefined : 1),
        ),
      lookUp: (call, lookUp, fields) =>
        this.#lookUp(
          source.lookUp.bind(source, call, lookUp, fields),
          // A task is looked up to learn whose it is. A case that gives none means the agent's own.
          (request) =>
            named(lookUp.operation.resource, request)[0] ?? (call.operation.messages ? { raw: {} } : undefined),
        ),
      getMany: (call, resource, refs, fields) =>
        this.#lookUp(source.getMany.bind(source, call, resource, refs, fields), () =>
          refs.map((ref) => recordWithIds(resource, records(resource), ref)).map((raw) => raw && { raw }),
        ),
      entries: (...asked) => this.#lookUp(source.entries.bind(source, ...asked), () => undefined),
      findOne: (...asked) => this.#lookUp(source.findOne.bind(source, ...asked)),
      spell: (...asked) => this.#lookUp(source.spell.bind(source, ...asked)),
      write: (...asked) => orElse(source.write(...asked), () => ({ status: 204, record: undefined, empty: true })),
    };
  }

  /** Runs a look-up. With no canned reply and no `answer`, the call fails. */
  async #lookUp<T>(step: () => Promise<T>, answer?: (request: UpstreamRequest) => T): Promise<T> {
    this.#lookUps++;
    try {
      return await (answer ? orElse(step(), answer) : step());
    } finally {
      this.#lookUps--;
    }
  }
}

function fits(to: string, { method, path }: UpstreamRequest): boolean {
  const [verb, end = ''] = to.split(' ');
  return verb === method && (path.split('?')[0] ?? '').endsWith(end);
}

async function orElse<T>(asking: Promise<T>, answer: (request: UpstreamRequest) => T): Promise<T> {
  try {
    return await asking;
  } catch (thrown) {
    if (thrown instanceof Unanswered) return answer(thrown.request);
    throw thrown;
  }
}
