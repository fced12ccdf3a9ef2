import { z } from 'zod';
import { approvalsSchema } from './approvals.ts';
import { mcpEndpointsSchema } from './mcp-endpoints.ts';
import { upstreamSchema } from './upstream.ts';
import { addressSchema, durationSchema, nameSchema, secretSchema } from './values.ts';

const MIB = 1024 * 1024;
const path = z.string().min(1);
const count = z.int().positive();

/** Where Kubernetes mounts a pod's own token. */
export const SERVICE_ACCOUNT = '/var/run/secrets/kubernetes.io/serviceaccount';

const identity = z
  .strictObject({
    static: nameSchema.optional().describe('Every call is made by this principal.'),
    jwt: z
      .strictObject({
        issuer: z.string().min(1),
        audience: z.string().min(1),
        jwks: path.describe("The issuer's keys: a file or a URL."),
      })
      .optional(),
    token_review: z
      .strictObject({
        audience: z.string().min(1),
        service_account: path.default(SERVICE_ACCOUNT).describe("Holds obpe's own `token` and `ca.crt`."),
      })
      .optional()
      .describe("Kubernetes says whose each caller's token is."),
    mtls: z.strictObject({ ca: path.describe('The authority that signs client certificates.') }).optional(),
  })
  .refine(
    (given) => Object.keys(given).length === 1,
    'must have exactly one of `static`, `jwt` and `mtls`, or else `token_review`',
  );

/** `obpe.yaml` as it is written. */
export const configSchema = z.strictObject({
  version: z.literal(1),
  listen: addressSchema.prefault('127.0.0.1:8080').describe('Where the agent calls Envoy.'),
  admin: addressSchema.prefault('127.0.0.1:9090').describe('Serves /healthz, /readyz and /metrics.'),
  processor: z
    .union([addressSchema, z.string().regex(/^unix:./)])
    .optional()
    .describe('Where Envoy calls the processor: `unix:PATH` or `host:port`.'),
  tls: z.strictObject({ cert: path, key: path }).optional(),
  identity,
  principals: path,
  policies: z.strictObject({ owner: path, agents: path.optional() }),
  shadow: z
    .strictObject({
      policies: z.strictObject({ owner: path.optional(), agents: path.optional() }).default({}),
      principals: path.optional(),
    })
    .optional()
    .describe(
      'A candidate bundle, to be compared with the enforced one on every call. What it leaves out is as enforced.',
    ),
  upstreams: z.record(nameSchema, upstreamSchema).refine((all) => Object.keys(all).length > 0, 'must name an upstream'),
  mcp_endpoints: mcpEndpointsSchema.default({}).describe('Addresses that each serve several MCP upstreams as one.'),
  store: z
    .union([
      z.string().regex(/^(sqlite:.|postgres(ql)?:\/\/)/, 'must be `sqlite:PATH` or `postgres://...`'),
      secretSchema,
    ])
    .default('sqlite:state/obpe.db'),
  retention: durationSchema.prefault('7d').describe('How long an ended hold keeps its call and its result.'),
  delete_holds_after: durationSchema
    .optional()
    .describe('How long an ended hold keeps its state and its decisions. The default is for ever.'),
  audit: path.optional().describe('A file. The default is standard output.'),
  approvals: approvalsSchema.optional(),
  timezone: z.string().default('UTC'),
  on_invalid_bundle: z.enum(['keep', 'deny']).default('keep'),
  limits: z
    .strictObject({
      body_bytes: count.max(256 * MIB).default(8 * MIB),
      calls_in_flight: count.default(1024),
      bytes_in_flight: count.default(32 * MIB),
      scan_rows: count.default(10_000),
      pending_holds: count.default(100),
    })
    .prefault({}),
});

export type ConfigFile = z.output<typeof configSchema>;
