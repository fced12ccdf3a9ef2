import { sliceOf, type Bundle, type Upstream } from '../bundle/bundle.ts';
import type { Relay } from '../call/mcp.ts';
import type { Source } from '../call/source.ts';
import type { Limits } from '../config/config.ts';
import type { InputSource } from '../connector/input.ts';
import type { Resource, Value } from '../connector/model.ts';
import type { Admission, Denial } from '../plan/plan.ts';
import type { Counter } from '../policy/counter.ts';
import type { Clock } from '../policy/evaluate.ts';
import type { Principal } from '../policy/principal.ts';
import type { Slice } from '../policy/slice.ts';
import { viewOf, type View } from '../shape/view.ts';
import type { Restriction } from '../plan/restriction.ts';
import type { Hold, Holds, Series, Store } from '../store/store.ts';
import type { UpstreamConnection } from '../upstream/connection.ts';
import type { Send } from '../upstream/http-client.ts';
import type { TimedBackend } from '../upstream/mcp/transport.ts';
import { denied, notFound, type Fault } from '../wire/fault.ts';
import type { Reply, UpstreamRequest, UpstreamResponse } from '../wire/http.ts';
import { FREE_RESPONSE_BYTES, type AgentRequest, type Forward } from '../wire/transport.ts';
import type { Ending } from './audit-line.ts';
import type { Bookmarks } from './bookmarks.ts';
import type { Cursors } from './cursor.ts';
import type { DecisionRecord } from './decision-record.ts';
import { withFileRules } from './file-view.ts';
import { withoutHiddenCopies } from './foreign-copies.ts';
import type { HoldFinder } from './hold-finder.ts';
import type { Identify } from './identity.ts';
import type { Activities } from './mcp/activity.ts';
import type { SessionIds } from './mcp/sessions.ts';
import { reasonFor, tellAgent, type Reason } from './refusals.ts';
import type { Snapshot } from './snapshot.ts';

/** What policy reads as `context.input`. */
export type Input = ReadonlyMap<string, Value>;

/** Makes the fault for a denial: a 403 that gives the cause, or a 404 that does not. */
export type Refusal = (why: string, cause?: string) => Fault;

/** The part of the store that a call uses. */
export interface CallStore extends Pick<Store, 'history' | 'turns' | 'secret' | 'bookmarks'> {
  readonly holds: Pick<Holds, 'open' | 'find' | 'get' | 'delivered' | 'joinableAgents'>;
}

/** What every call shares. */
export interface Services {
  readonly limits: Limits;
  readonly store: CallStore;
  readonly cursors: Cursors;
  readonly bookmarks: Bookmarks;
  readonly holdFinder: HoldFinder;
  readonly sessionIds: SessionIds;
  readonly activities: Activities;
  readonly identify: Identify;
  readonly send: Send;
  /** `send` answers from made-up data. */
  readonly offline: boolean | undefined;
  clock(): Clock;
  /** Writes the call's audit line before its write is sent. It throws a `Fault` if it cannot. */
  auditWrite(decision: DecisionRecord): void;
  /** Writes the audit line of a follow-up. It throws a `Fault` if it cannot. */
  audit(decision: DecisionRecord, ending: Ending): void;
  held(hold: Hold): void;
  /** The bundle in force, which need not be the one that a call began with. */
  bundle(): Bundle | undefined;
  /** What was thrown as a fault. An exception is reported. */
  faultOf(thrown: unknown): Fault;
}

/** A hold that is being planned again: to be sent, or as a `trial` that ends before the claim. */
export interface Approval {
  readonly hold: Hold;
  readonly snapshot: Snapshot;
  readonly trial?: boolean;
  /** Set once the claim is committed. */
  claimed: boolean;
  /** Set while its write may have taken effect. From then on the call is never tried again. */
  mayHaveActed?: boolean;
  /** What its counters read when it was claimed, and so counted, this time or an earlier one. */
  counted: ReadonlyMap<string, number> | undefined;
  /** How many records of a create of several the backend refused. */
  refused?: number | undefined;
  /** A look-up failed in a way that reads as a missing record. */
  doubt?: Fault;
  /** The counters of labels that its result feeds, each time that the agent is given it. */
  readonly released: Series[];
  /** The rules that it was planned and shaped under. */
  readonly slices: Set<Slice>;
}

export interface Parties {
  readonly request: AgentRequest;
  readonly bundle: Bundle;
  readonly upstream: Upstream;
  readonly connection: UpstreamConnection;
  readonly principal: Principal;
  readonly decision: DecisionRecord;
  /** The URL under which the agent reached the upstream. */
  readonly base: string;
  readonly forward: Forward | undefined;
  readonly approval: Approval | undefined;
  /** Gives the agent `early` as its reply. The call's own reply, once it is audited, goes to `onEnd`. */
  divert(early: Promise<Reply>, onEnd: (reply: Reply) => void): void;
}

/** One call, from the moment that its agent and upstream are known. It keeps the bundle and the time that it began with. */
export class Exchange {
  readonly services: Services;
  readonly request: AgentRequest;
  readonly bundle: Bundle;
  readonly upstream: Upstream;
  readonly connection: UpstreamConnection;
  readonly principal: Principal;
  readonly decision: DecisionRecord;
  readonly base: string;
  readonly approval: Approval | undefined;
  readonly divert: Parties['divert'];
  /** For an MCP server. It is set before the source is opened. */
  relay: Relay | undefined;
  readonly #parties: Parties;
  #source: Source | undefined;
  #forward: Forward | undefined;
  #clock: Clock | undefined;
  #room = FREE_RESPONSE_BYTES;
  /** The arguments behind the call's inputs, for a refusal to name. */
  inputSources: readonly InputSource[] = [];

  constructor(services: Services, parties: Parties) {
    this.services = services;
    this.request = parties.request;
    this.bundle = parties.bundle;
    this.upstream = parties.upstream;
    this.connection = parties.connection;
    this.principal = parties.principal;
    this.decision = parties.decision;
    this.base = parties.base;
    this.approval = parties.approval;
    this.divert = parties.divert;
    this.#parties = parties;
    this.#forward = parties.forward;
  }

  /** An exchange for the same request and session, at the present time. */
  anew(changed: Partial<Parties>): Exchange {
    // The room that it takes would stay taken for as long as the request is open.
    const request = { ...this.request, reserve: undefined };
    const exchange = new Exchange(this.services, { ...this.#parties, request, forward: undefined, ...changed });
    exchange.relay = this.relay && { ...this.relay, listener: undefined };
    return exchange;
  }

  /** The backend. It is opened on first use, so a denial costs nothing here. */
  get source(): Source {
    return (this.#source ??= this.upstream.dialect.open({
      backend: this.#backend(true),
      lookupClient: this.#backend(false),
      agent: this.principal.name,
      origin: this.connection.origin,
      connection: this.connection,
      relay: this.relay,
      doubt: (fault) => void (this.approval && (this.approval.doubt = fault)),
      note: (text) => void (this.decision.note = text),
    }));
  }

  /** A dry run or a shadow puts its own in front of the backend. */
  set source(source: Source) {
    this.#source = source;
  }

  get clock(): Clock {
    return (this.#clock ??= this.services.clock());
  }

  /** The owner's counters and this agent's own. */
  get counters(): readonly Counter[] {
    const own = this.bundle.agents.get(this.principal.name)?.counters;
    return own?.length ? [...this.bundle.owner.counters, ...own] : this.bundle.owner.counters;
  }

  /** A resource that the connector is known to have. */
  resource(name: string | undefined): Resource {
    const resource = this.upstream.connector.resources.get(name ?? '');
    if (!resource) throw new Error(`the connector has no resource \`${name}\``);
    return resource;
  }

  slice(action: string, resource: Resource): Slice {
    const slice = sliceOf(this.bundle, this.upstream, this.principal, action, resource);
    this.approval?.slices.add(slice);
    return slice;
  }

  view(resource: Resource, restriction: Restriction): View {
    const view = withoutHiddenCopies(this, viewOf(this.upstream.connector, resource, restriction));
    return withFileRules(this, resource, view);
  }

  /** Decides the gate before the record and the counters are known. */
  screen(slice: Slice, input: Input, unresolved?: readonly string[]): Admission | Denial {
    return slice.admit(() => ({ clock: this.clock, input, sources: this.inputSources, unresolved }));
  }

  /** Returns the gate if it admits the call, and otherwise throws its denial. */
  admitted(slice: Slice, gate: Admission | Denial): Admission {
    if (gate.gate === 'deny') throw this.denial(reasonFor(gate, slice));
    this.decision.admissions.push(gate);
    return gate;
  }

  /** Notes a denial for the audit line, and gives the fault to throw. */
  denial(reason: Reason, refusal: Refusal = denied): Fault {
    this.decision.gate = 'deny';
    this.decision.matches = reason.matches ?? [];
    return refusal(reason.why, tellAgent(reason));
  }

  /** The same for a hidden record, which answers as a missing one does. */
  hidden(matches: Reason['matches'] = []): Fault {
    return this.denial({ why: 'the record is hidden', matches }, notFound);
  }

  #backend(inPlace: boolean): TimedBackend {
    const { connection, decision, principal, services } = this;
    return {
      offline: services.offline,
      send: (request) => this.#send(request, inPlace),
      detached: () => connection.backendFor({ agent: principal.name }, services.send),
      waitFor(answer) {
        if (connection.config.stdio) decision.counts.upstream_requests++;
        return decision.during('upstream', () => answer);
      },
    };
  }

  async #send(request: UpstreamRequest, inPlace: boolean): Promise<UpstreamResponse> {
    const { connection, decision, principal } = this;
    const outbound = await connection.outbound(request, { agent: principal.name }, decision.traceparent);
    const forward = inPlace && !request.until ? this.#forward : undefined;
    if (inPlace) this.#forward = undefined;
    decision.counts.upstream_requests++;
    const send = (): Promise<UpstreamResponse> =>
      forward?.(connection.config.name, outbound) ??
      this.services.send(connection.config, outbound, (bytes) => this.#makeRoom(bytes));
    return connection.inbound(await decision.during('upstream', send));
  }

  /** A call keeps few of its responses at once, so the largest counts. The transport counts one that it carries. */
  #makeRoom(bytes: number): void {
    if (bytes <= this.#room) return;
    this.request.reserve?.(bytes - this.#room);
    this.#room = bytes;
  }
}
