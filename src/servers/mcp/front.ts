import type { Config } from '../../config/config.ts';
import type { McpEndpoint } from '../../config/mcp-endpoints.ts';
import { wireRequest } from '../../protocols/intake.ts';
import { refuse } from '../../protocols/mcp/reply.ts';
import { Fault } from '../../wire/fault.ts';
import type { Reply, WireRequest } from '../../wire/http.ts';
import type { AgentRequest, Forward, Mediator, RequestHead } from '../../wire/transport.ts';
import { mcpAddressOf, type McpAddress } from './address.ts';
import { answerBatch, isBatch, readBatch } from './batch.ts';
import { Channels, isForChannel } from './channels.ts';
import { Endpoint } from './endpoint/endpoint.ts';
import type { Inner, Pipeline } from './messages.ts';
import { withRevision } from './pin.ts';

export interface FrontOptions {
  readonly config: Pick<Config, 'upstreams' | 'mcpEndpoints' | 'limits'>;
  readonly pipeline: Mediator &
    Pick<Pipeline, 'attempt'> & {
      /** Throws a `Fault` for a caller that is no agent. */
      agentOf(head: RequestHead): Promise<string>;
      refuse(head: RequestHead, fault: Fault, agent: string | undefined): Reply;
    };
  /** Whether an upstream's connector has the `mcp` dialect. */
  isMcp(upstream: string): boolean;
  onError(error: unknown): void;
}

/**
 * The ways in to MCP that the pipeline does not have: endpoints of several servers, batches, HTTP+SSE and a pinned
 * revision. Each comes down to single messages at an upstream's own address, which the pipeline mediates like any other.
 */
export class McpFront implements Mediator, Inner {
  readonly onError: (error: unknown) => void;
  readonly #options: FrontOptions;
  readonly #channels: Channels;
  readonly #endpoints: ReadonlyMap<McpEndpoint | undefined, Endpoint>;

  constructor(options: FrontOptions) {
    const { config, pipeline, onError } = options;
    this.#options = options;
    this.onError = onError;
    this.#channels = new Channels(this, config.limits.bodyBytes);
    const inner: Pipeline = {
      mediate: (one) => pipeline.mediate(one),
      attempt: (one) => pipeline.attempt(one),
      onError,
    };
    this.#endpoints = new Map(config.mcpEndpoints.map((one) => [one, new Endpoint(one, inner)]));
  }

  mediate(request: AgentRequest, forward?: Forward): Promise<Reply> {
    const { config, pipeline, isMcp } = this.#options;
    const address = mcpAddressOf(config, isMcp, request);
    const isOurs =
      address && (address.endpoint || address.revision || isBatch(request) || isForChannel(request, address.prefix));
    return isOurs ? this.#serve(request, address) : pipeline.mediate(request, forward);
  }

  refuse(head: RequestHead, fault: Fault): Reply {
    return this.#options.pipeline.refuse(head, fault);
  }

  async #serve(request: AgentRequest, { prefix, revision, endpoint }: McpAddress): Promise<Reply> {
    const { config, pipeline } = this.#options;
    const { bodyBytes } = config.limits;
    let agent: string | undefined;
    let wire: WireRequest | undefined;
    try {
      const caller = (agent = await pipeline.agentOf(request));
      if (isForChannel(request, prefix)) return await this.#channels.serve(request, prefix, caller);
      const read = (wire = wireRequest(request, prefix, bodyBytes));
      if (isBatch(request)) return await answerBatch(this, request, readBatch(request, read.body, revision), bodyBytes);
      const serve = (given: AgentRequest): Promise<Reply> =>
        this.#endpoints.get(endpoint)?.serve(given, given === request ? read : { ...read, body: given.body }, caller) ??
        pipeline.mediate(given);
      return await (revision === undefined ? serve(request) : withRevision(revision, request, read, serve));
    } catch (thrown) {
      if (!(thrown instanceof Fault)) throw thrown;
      const audited = pipeline.refuse(request, thrown, agent);
      const worded = refuse(thrown, wire);
      return { ...worded, headers: { ...audited.headers, ...worded.headers } };
    }
  }
}
