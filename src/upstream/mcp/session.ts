import { member, type JsonObject } from '../../shape/json.ts';
import { badUpstream } from '../../wire/fault.ts';
import type { Backend } from '../../wire/http.ts';
import { INVALID_PARAMS } from '../../wire/json-rpc.ts';
import type { CallOptions, Handlers } from './active-call.ts';
import { Channel, type RequestOptions } from './channel.ts';
import type { Connected } from './connect.ts';
import { resultIn, ServerError } from './faults.ts';
import type { ServerDescription } from './handshake.ts';
import type { Place } from './lifecycle.ts';
import { readList, type ListMethod } from './lists.ts';
import { brokenPin, mirrored, type Catalog, type Tool } from './tools.ts';

const CATALOG_MS = 60_000;
const PIN_BROKEN = 'The tool has changed since it was pinned, so it was not called: tell the operator.';

/**
 * The proxy's own session with a server, for one agent. No agent sees the server's name for it, so none can use
 * another's. Each method takes the backend of the call that it serves, and rejects with a `Fault`.
 */
export class Session {
  readonly #channel: Channel;
  readonly #place: Place;
  #catalog: { readonly tools: Catalog; readonly expires: number } | undefined;

  /** `capabilities` are the client's, to offer to the server. `onUse` hears whether the session is still needed. */
  constructor(place: Place, capabilities: JsonObject, onUse: (needed: boolean) => void) {
    this.#place = place;
    this.#channel = new Channel(place, capabilities, { onUse, onStaleTools: () => (this.#catalog = undefined) });
  }

  describe(backend: Backend): Promise<ServerDescription> {
    return this.#channel.use(backend, async ({ server }) => server);
  }

  /** The result of a request. A JSON-RPC error is thrown as a `ServerError`. */
  async request(backend: Backend, method: string, params: JsonObject, options: RequestOptions): Promise<JsonObject> {
    return resultIn(await this.#channel.request(backend, method, params, options));
  }

  /** Every item on every page of a list. */
  list(backend: Backend, method: ListMethod): Promise<JsonObject[]> {
    return readList(method, this.#place.limit, (params) => this.request(backend, method, params, { kind: 'read' }));
  }

  /** The server's tools as they are now. */
  async listTools(backend: Backend): Promise<Catalog> {
    const listed = await this.list(backend, 'tools/list').catch((thrown: unknown) => {
      throw thrown instanceof ServerError ? badUpstream(thrown.why ?? '') : thrown;
    });
    const tools = new Map(listed.flatMap((tool) => (typeof tool['name'] === 'string' ? [[tool['name'], tool]] : [])));
    this.#catalog = { tools, expires: performance.now() + CATALOG_MS };
    return tools;
  }

  /** Does all that must come before a write by this tool. A failure here leaves no doubt that the call was not made. */
  async prepare(backend: Backend, tool: Tool): Promise<void> {
    await this.#channel.check(backend);
    await this.#channel.use(backend, (connected) => this.#definition(backend, connected, tool));
  }

  /** A tool's result. It has `isError` if the tool failed. */
  async callTool(backend: Backend, tool: Tool, given: JsonObject, options: CallOptions = {}): Promise<JsonObject> {
    const kind = tool.kind === 'write' ? 'write' : 'read';
    const outcome = await this.#channel.request(
      backend,
      'tools/call',
      { name: tool.name, arguments: given },
      { ...options, kind },
      async (connected) => mirrored(member(await this.#definition(backend, connected, tool), 'inputSchema'), given),
    );
    // Servers tell of a missing record by any code. After most codes, a write may or may not have been done.
    const { status, code, error } = outcome;
    const failed = code === INVALID_PARAMS || (kind === 'read' && status === 200 && code !== undefined);
    return failed ? { isError: true, content: [{ type: 'text', text: member(error, 'message') }] } : resultIn(outcome);
  }

  /** Hears what the server sends outside any call, until the function that it gives is called. */
  listen(backend: Backend, listener: Handlers): () => void {
    return this.#channel.listen(backend, listener);
  }

  subscribe(backend: Backend, uri: string): Promise<void> {
    return this.#channel.change(backend, { method: 'resources/subscribe', params: { uri } });
  }

  unsubscribe(backend: Backend, uri: string): Promise<void> {
    return this.#channel.change(backend, { method: 'resources/unsubscribe', params: { uri } });
  }

  setLogLevel(backend: Backend, level: string): Promise<void> {
    return this.#channel.change(backend, { method: 'logging/setLevel', params: { level } });
  }

  /** Sends a notification. A server of 2026-07-28 takes none. */
  notify(backend: Backend, method: string, params?: JsonObject): Promise<void> {
    return this.#channel.use(backend, async ({ client }) => {
      if (!client.isModern) await client.tell(backend, { method, params });
    });
  }

  /** Ends the session at the server, or its process. Calls in flight end first, unless `force` is given. */
  close(force = false): Promise<void> {
    return this.#channel.close(force);
  }

  async #definition(backend: Backend, { client }: Connected, tool: Tool): Promise<JsonObject | undefined> {
    const mirrors = client.isModern && !client.transport.duplex;
    if (backend.offline || (!mirrors && tool.pin === undefined)) return undefined;
    const known = this.#catalog;
    const catalog = known && known.expires > performance.now() ? known.tools : await this.listTools(backend);
    const broken = brokenPin(tool, catalog);
    if (broken) throw badUpstream(broken, PIN_BROKEN);
    return catalog.get(tool.name);
  }
}
