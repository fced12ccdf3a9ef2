import { barred, type Bundle, type Upstream } from '../bundle/bundle.ts';
import type { Call } from '../call/call.ts';
import type { Config } from '../config/config.ts';
import type { Clock } from '../policy/evaluate.ts';
import type { Principal } from '../policy/principal.ts';
import { route, traceparentOf, wireRequest } from '../protocols/intake.ts';
import { StoreError, type Hold } from '../store/store.ts';
import type { Audit } from '../telemetry/audit.ts';
import type { Metrics } from '../telemetry/metrics.ts';
import { UpstreamConnection } from '../upstream/connection.ts';
import { staticCredentials, type Credentials } from '../upstream/credentials.ts';
import type { Send } from '../upstream/http-client.ts';
import { closeSessions } from '../upstream/mcp/sessions.ts';
import { denied, Fault } from '../wire/fault.ts';
import type { Reply, WireRequest } from '../wire/http.ts';
import { jsonReply } from '../wire/message.ts';
import type { AgentRequest, Forward, Mediator, RequestHead } from '../wire/transport.ts';
import { auditLine, type Ending } from './audit-line.ts';
import { causeIn, methodName, routeName } from './audit-names.ts';
import { Bookmarks } from './bookmarks.ts';
import { Cursors } from './cursor.ts';
import { DecisionRecord } from './decision-record.ts';
import { Exchange, type Approval, type CallStore, type Services } from './exchange.ts';
import { Held } from './hold.ts';
import { deliverHold, pollHold } from './hold-delivery.ts';
import { HoldFinder } from './hold-finder.ts';
import { heldCall } from './hold-reply.ts';
import { groundsOf, type Grounds } from './hold-result.ts';
import { identifier, type Identify } from './identity.ts';
import { Activities } from './mcp/activity.ts';
import { SessionIds } from './mcp/sessions.ts';
import { mediate } from './mediate.ts';

const UNAVAILABLE = 'The service is not available.';

export interface PipelineOptions {
  readonly config: Pick<Config, 'identity' | 'upstreams' | 'limits'>;
  /** The bundle in force, if there is one. */
  bundle(): Bundle | undefined;
  readonly store: CallStore;
  readonly send: Send;
  /** `send` answers from made-up data. */
  readonly offline?: boolean;
  /** The default is each upstream's `credential`. */
  readonly credentials?: Credentials;
  clock(): Clock;
  readonly audit: Audit;
  readonly metrics?: Metrics | undefined;
  /** Hears of each exception. The call is refused either way. */
  onError(error: unknown): void;
  onHold?(hold: Hold): void;
  /** Sees each decoded call, and gives the one to mediate. It may put another source in the exchange. */
  tap?(call: Call, exchange: Exchange): Call;
  /** Hears of each call as it ends. */
  onDecision?(decision: DecisionRecord, ending: Ending): void;
}

/** How far a call got, which decides how its refusal is worded. */
interface Progress {
  readonly decision: DecisionRecord;
  upstream?: Upstream | undefined;
  wire?: WireRequest;
  /** For an approved call, the policy that it was planned under. */
  grounds?: Grounds;
  /** The reply goes to the store, as an approved call's result. */
  stores?: boolean;
  /** The reply goes nowhere, and nothing was written. */
  trial?: boolean | undefined;
  /** Gives the agent a reply before the call has ended. */
  respond?: ((early: Promise<Reply>) => void) | undefined;
  onEnd?: (reply: Reply) => void;
}

/** What a call has besides its request. */
interface Run extends Pick<Progress, 'respond'> {
  readonly forward?: Forward | undefined;
  readonly approval?: Approval;
  /** The composite call that it is a part of. */
  readonly outer?: Exchange;
}

/** The one pipeline: decode, match, plan and shape the request; filter, project, mask and wrap the response. */
export class Pipeline implements Mediator {
  readonly #options: PipelineOptions;
  readonly #identify: Identify;
  readonly #connections: ReadonlyMap<string, UpstreamConnection>;
  readonly #services: Services;

  constructor(options: PipelineOptions) {
    const { config, store, send, offline, clock, credentials = staticCredentials(config.upstreams) } = options;
    this.#options = options;
    this.#identify = identifier(config.identity);
    this.#connections = new Map(
      config.upstreams.map((upstream) => [
        upstream.name,
        new UpstreamConnection(upstream, credentials, config.limits.bodyBytes),
      ]),
    );
    const audit = (decision: DecisionRecord, ending: Ending): void => {
      if (!this.#audit(decision, ending)) throw unaudited();
    };
    const auditWrite = (decision: DecisionRecord): void => {
      audit(decision, { outcome: 'dispatched' });
      decision.audited = true;
    };
    const held = (hold: Hold): void => {
      options.metrics?.holds.inc({ state: 'pending' });
      options.onHold?.(hold);
    };
    const cursors = new Cursors(store);
    this.#services = {
      limits: config.limits,
      store,
      cursors,
      bookmarks: new Bookmarks(store.bookmarks),
      holdFinder: new HoldFinder(store.holds),
      sessionIds: new SessionIds(cursors, store.bookmarks),
      activities: new Activities(),
      identify: this.#identify,
      send,
      offline,
      clock,
      auditWrite,
      audit,
      held,
      bundle: () => options.bundle(),
      faultOf: (thrown) => this.#faultOf(thrown),
    };
  }

  /** Asks the store which agents have holds that a repeated call could join. */
  refreshHolds(): Promise<void> {
    return this.#services.holdFinder.refresh();
  }

  /** Ends the sessions with MCP servers, and their processes. */
  async close(): Promise<void> {
    await Promise.all([...this.#connections.values()].map(closeSessions));
  }

  mediate(request: AgentRequest, forward?: Forward): Promise<Reply> {
    return new Promise((respond, fail) => {
      this.#run(request, { forward, respond }).then(({ reply }) => respond(reply), fail);
    });
  }

  /** As `mediate`, and with the cause of a refusal, which its reply may not show. */
  attempt(request: AgentRequest): Promise<{ reply: Reply; fault: Fault | undefined }> {
    return this.#run(request, {});
  }

  /** Plans an approved call again, under the present bundle and fresh state, and sends it if it is still the same. */
  resume(approval: Approval): Promise<{ reply: Reply; fault: Fault | undefined; grounds?: Grounds }> {
    const { request } = approval.snapshot;
    return this.#run({ ...request, body: Buffer.from(request.body, 'base64') }, { approval });
  }

  /** The name of the agent that made a request, for a layer that keeps something for it. Throws a `Fault` if there is none. */
  async agentOf(head: RequestHead): Promise<string> {
    const bundle = this.#options.bundle();
    if (!bundle) throw noBundle();
    return (await this.#identify(head, bundle.principals)).name;
  }

  refuse(head: RequestHead, fault: Fault, agent?: string): Reply {
    const progress = this.#begin(head, this.#options.bundle());
    progress.decision.agent = agent;
    return this.#end(progress, this.#refusal(progress, fault), this.#refused(progress, head, fault));
  }

  async #run(request: AgentRequest, { forward, approval, outer, respond }: Run) {
    const bundle = outer?.bundle ?? this.#options.bundle();
    const progress = this.#begin(request, bundle);
    if (outer) progress.decision.note = `a part of ${outer.decision.requestId}`;
    progress.decision.hold = approval?.hold.id;
    progress.stores = approval !== undefined;
    progress.trial = approval?.trial;
    progress.respond = respond;
    try {
      if (!bundle) throw noBundle();
      const principal = approval
        ? bundle.principals.byName.get(approval.hold.agent)
        : (outer?.principal ?? (await this.#identify(request, bundle.principals)));
      if (!principal) throw denied('the caller is no known principal');
      progress.decision.agent = principal.name;
      progress.decision.onBehalfOf = principal.onBehalfOf;
      const reply = request.path.startsWith('/.obpe/')
        ? await pollHold(this.#options.store, request, { bundle, principal }, progress.decision)
        : await this.#call(progress, { request, bundle, principal, forward, approval });
      const outcome = progress.decision.hold !== undefined && !approval ? 'held' : 'ok';
      return {
        reply: this.#end(progress, reply, { outcome, status: reply.status }),
        fault: undefined,
        grounds: progress.grounds,
      };
    } catch (thrown) {
      const fault = this.#faultOf(thrown);
      return {
        reply: this.#end(progress, this.#refusal(progress, fault), this.#refused(progress, request, fault)),
        fault,
      };
    }
  }

  #begin(head: RequestHead, bundle: Bundle | undefined): Progress {
    const decision = new DecisionRecord();
    decision.traceparent = traceparentOf(head);
    decision.bundle = bundle?.digest;
    decision.upstream = head.path.startsWith('/.obpe/')
      ? undefined
      : route(this.#options.config.upstreams, head)?.upstream.name;
    return { decision, upstream: bundle?.upstreams.get(decision.upstream ?? '') };
  }

  async #call(
    progress: Progress,
    given: { request: AgentRequest; bundle: Bundle; principal: Principal; forward?: Forward; approval?: Approval },
  ): Promise<Reply> {
    const { request, bundle, principal, forward, approval } = given;
    const { decision, upstream } = progress;
    const { config } = this.#options;
    const connection = this.#connections.get(upstream?.name ?? '');
    if (!upstream || !connection || (approval && approval.hold.upstream !== upstream.name))
      throw denied('the path leads to no upstream', 'No upstream is served at this path.');
    const prefix = route(config.upstreams, request)?.prefix ?? '';
    const wire = (progress.wire = wireRequest(request, prefix, config.limits.bodyBytes));
    const bar = barred(bundle, upstream, principal);
    if (bar) throw denied(bar);

    const base = `${request.scheme}://${request.authority}${prefix}`;
    const divert: Exchange['divert'] = (early, onEnd) => {
      progress.respond?.(early);
      progress.onEnd = onEnd;
    };
    const parties = { request, bundle, upstream, connection, principal, decision, base, forward, approval, divert };
    const exchange = new Exchange(this.#services, parties);
    const mediateInner = async (inner: AgentRequest) => (await this.#run(inner, { outer: exchange })).reply;
    try {
      const reply = await mediate(exchange, wire, mediateInner, this.#options.tap);
      if (approval) progress.grounds = groundsOf(exchange, approval.slices);
      return reply;
    } catch (thrown) {
      if (!(thrown instanceof Held)) throw thrown;
      decision.gate = 'defer';
      const result = await deliverHold(this.#options.store, thrown.hold, exchange, decision);
      const held = heldCall(thrown.hold, result, upstream.config.holdStatus, (fault) => this.#refusal(progress, fault));
      return upstream.dialect.protocol.held?.(held, wire) ?? held.reply;
    }
  }

  #faultOf(thrown: unknown): Fault {
    if (thrown instanceof Fault) return thrown;
    if (thrown instanceof StoreError)
      return new Fault('unavailable', UNAVAILABLE, { why: thrown.message, retryAfter: 5 });
    this.#options.onError(thrown);
    return new Fault('internal', 'The call could not be mediated.', { why: 'an exception' });
  }

  /** How a refused call ended. It notes what was asked, as the call may have named no operation. */
  #refused({ decision, upstream, wire }: Progress, head: RequestHead, { code, status, why, message }: Fault): Ending {
    const api = upstream?.dialect.api;
    const prefix = wire ? '' : (route(this.#options.config.upstreams, head)?.prefix ?? '');
    const segments =
      wire?.segments ??
      head.path
        .slice(prefix.length + 1)
        .replace(/\?.*/s, '')
        .split('/');
    decision.method = methodName(head.method);
    decision.route = routeName(api, segments);
    return { outcome: code, status, why: why ?? causeIn(message, api) };
  }

  #refusal({ upstream, wire }: Progress, fault: Fault): Reply {
    const reply = upstream?.dialect.protocol.refuse(fault, wire) ?? jsonReply(fault.status, { message: fault.message });
    if (fault.retryAfter === undefined) return reply;
    return { ...reply, headers: { ...reply.headers, 'retry-after': String(fault.retryAfter) } };
  }

  /** Nothing is released that the audit log does not show. A write that went through already has its line. */
  #end(progress: Progress, reply: Reply, ending: Ending): Reply {
    const { decision, upstream, wire, stores, trial } = progress;
    if (trial) return reply;
    if (decision.audited) this.#services.bookmarks.wrote(decision.upstream ?? '');
    if (ending.outcome === 'denied' && !decision.audited) decision.gate = 'deny';
    const done = decision.audited && ending.outcome === 'ok' && !decision.result?.written?.refused?.size;
    const logged = done || this.#audit(decision, ending) || decision.audited;
    const plain = logged ? reply : this.#refusal(progress, unaudited());
    const { status, headers, body, stream, endless } =
      (wire && !stores && upstream?.dialect.protocol.frame?.(plain, wire)) || plain;
    decision.enter('shape');
    this.#options.metrics?.call({
      upstream: decision.upstream ?? '',
      action: decision.actions[0] ?? '',
      outcome: logged ? ending.outcome : 'unavailable',
      seconds: (performance.now() - decision.started) / 1000,
      stages: decision.stages,
    });
    this.#options.onDecision?.(decision, ending);
    const ended = { status, headers: { ...headers, 'x-request-id': decision.requestId }, body, stream, endless };
    progress.onEnd?.(ended);
    return ended;
  }

  #audit(decision: DecisionRecord, ending: Ending): boolean {
    try {
      this.#options.audit(auditLine(decision, ending));
      return true;
    } catch {
      this.#options.metrics?.auditFailures.inc();
      return false;
    }
  }
}

function noBundle(): Fault {
  return new Fault('unavailable', UNAVAILABLE, { why: 'no bundle is in force', retryAfter: 5 });
}

function unaudited(): Fault {
  return new Fault('unavailable', UNAVAILABLE, { why: 'the audit log cannot be written', retryAfter: 5 });
}
