import type { ApprovalSettings } from './approvals.ts';
import type { McpEndpoint } from './mcp-endpoints.ts';

/** `obpe.yaml` after loading: defaults filled in, every path absolute. */
export interface Config {
  readonly file: string;
  /** Where the agent calls Envoy. */
  readonly listen: Address;
  readonly admin: Address;
  /** Where Envoy calls the processor. */
  readonly processor: Address | { readonly socket: string };
  readonly tls: ListenerTls | undefined;
  readonly identity: Identity;
  readonly principals: string;
  readonly policies: { readonly owner: string; readonly agents: string | undefined };
  /** The files of a candidate bundle, which is evaluated beside the enforced one. */
  readonly shadow: Pick<Config, 'principals' | 'policies'> | undefined;
  readonly upstreams: readonly UpstreamConfig[];
  readonly mcpEndpoints: readonly McpEndpoint[];
  /** A secret holds a PostgreSQL URL. */
  readonly store: StoreLocation | SecretSource;
  readonly retentionMs: number;
  readonly deleteHoldsAfterMs: number | undefined;
  /** A file, or standard output. */
  readonly audit: string | undefined;
  readonly timezone: string;
  /** What a reload does when an owner file is broken. */
  readonly onInvalidBundle: 'keep' | 'deny';
  readonly limits: Limits;
  readonly approvals: ApprovalSettings | undefined;
}

export interface Address {
  readonly host: string;
  readonly port: number;
}

export interface ListenerTls {
  readonly cert: string;
  readonly key: string;
}

export type Identity =
  | { readonly kind: 'static'; readonly principal: string }
  | { readonly kind: 'jwt'; readonly issuer: string; readonly audience: string; readonly jwks: string }
  | { readonly kind: 'token_review'; readonly audience: string; readonly serviceAccount: string }
  | { readonly kind: 'mtls'; readonly ca: string };

/** A secret's place. It is read when needed, so that rotation needs no restart. */
export type SecretSource = { readonly file: string } | { readonly env: string };

/**
 * A call belongs to the upstream that lists its host (case and port ignored), with that upstream's prefix taken off
 * if it is there; failing that, to the upstream with the longest prefix that ends at a segment boundary. A call to an
 * upstream's own URL belongs to that upstream.
 */
export interface UpstreamConfig {
  readonly name: string;
  /** A shipped name, or an absolute path. */
  readonly connector: string;
  /** For a `command`, it is `stdio://NAME`. Its query may hold a key. */
  readonly url: URL;
  readonly stdio: Program | undefined;
  /** No trailing slash, so the root is the empty string. */
  readonly prefix: string | undefined;
  readonly hosts: readonly string[];
  readonly credential: { readonly header: string; readonly source: SecretSource } | undefined;
  /** Certificate authorities for an `https` URL, in place of the system's. */
  readonly ca: string | undefined;
  readonly timeoutMs: number;
  /** The status that announces a held call. */
  readonly holdStatus: number;
  readonly mcp: McpSettings;
}

/** An MCP server that speaks over its standard input and output. */
export interface Program {
  readonly command: readonly string[];
  readonly env: Readonly<Record<string, string | SecretSource>>;
  /** Where it runs. */
  readonly folder: string;
}

export interface McpSettings {
  /** The only revision to speak with the server. */
  readonly revision: string | undefined;
  /** The only revision to speak with agents. */
  readonly agentRevision: string | undefined;
  readonly maxSessions: number;
  readonly idleMs: number;
  /** How long a call may take, however much progress it reports. */
  readonly maxTimeoutMs: number;
}

export type StoreLocation = { readonly sqlite: string } | { readonly postgres: string };

export interface Limits {
  /** The most bytes of one body, in either direction. */
  readonly bodyBytes: number;
  readonly callsInFlight: number;
  /** The most bytes of all bodies that the processor holds at once. */
  readonly bytesInFlight: number;
  /** Rows read from the backend to fill one page. */
  readonly scanRows: number;
  /** The most pending holds of one agent. */
  readonly pendingHolds: number;
}
