/** Values for each way to run the chart. */

export const POSTGRES = { file: '/secrets/postgres/url' };
export const JWT = { issuer: 'https://issuer.test', audience: 'obpe', jwks: '/secrets/issuer/jwks.json' };
export const APPROVER_TOKEN = 'a-token-that-is-long-enough-for-an-approver';
export const APPROVALS = {
  url: 'https://approvals.test',
  tokens: { lead: { file: '/secrets/approvers/lead', groups: ['on_call_lead'] } },
};

const OWN_BUNDLE = {
  owner: { files: { 'jira.cedar': '@id("read") permit (principal, action == Action::"get", resource is Issue);' } },
  principals: { files: { 'principals.yaml': 'version: 1\nprincipals: { triage-bot: { clearance: internal } }' } },
};

const DATABASE_PROXY = {
  name: 'database-proxy',
  image: 'proxy:1',
  restartPolicy: 'Always',
  securityContext: { runAsNonRoot: true, allowPrivilegeEscalation: false, capabilities: { drop: ['ALL'] } },
};

export const MODES = {
  default: {},
  'sidecar with a real backend': {
    mocks: [],
    bundle: OWN_BUNDLE,
    config: {
      upstreams: {
        jira: { connector: 'jira', url: 'https://jira.test', credential: { file: '/secrets/jira/header' } },
      },
    },
    agent: { container: { image: 'agent:1', env: [{ name: 'MODEL', value: 'small' }] } },
    egress: {
      allow: [
        { cidr: '203.0.113.0/24', port: 443, except: ['203.0.113.7/32'] },
        { cidr: '2001:db8::/32', port: 443, protocol: 'UDP' },
      ],
    },
    imagePullSecrets: [{ name: 'registry' }],
  },
  'sidecar with approvals on SQLite': { config: { approvals: APPROVALS }, mocks: ['jira', 'servicenow'] },
  'sidecar on PostgreSQL, monitored': {
    agent: { replicas: 3 },
    config: { store: POSTGRES, approvals: APPROVALS },
    monitoring: { podMonitor: { enabled: true }, dashboard: { enabled: true } },
    networkPolicy: { metricsFrom: [{ namespaceSelector: {} }], approvalsFrom: [{ namespaceSelector: {} }] },
  },
  'gateway with JWT, scaled': {
    mode: 'gateway',
    config: { identity: { jwt: JWT }, store: POSTGRES, approvals: APPROVALS },
    gateway: { replicas: 2, autoscaling: { enabled: true } },
  },
  'gateway with a cluster’s own settings': {
    mode: 'gateway',
    config: { identity: { jwt: JWT }, store: POSTGRES },
    bundle: { shadow: OWN_BUNDLE.owner },
    agent: {
      pod: { securityContext: { runAsUser: 2000 }, nodeSelector: { pool: 'agents' } },
      podLabels: { team: 'support' },
      podAnnotations: { 'linkerd.io/inject': 'disabled' },
    },
    gateway: {
      pod: { initContainers: [DATABASE_PROXY] },
      podLabels: { team: 'platform' },
      podAnnotations: { 'linkerd.io/inject': 'disabled' },
    },
    networkPolicy: { agentEgress: [{ to: [{ podSelector: { matchLabels: { app: 'model' } } }] }] },
  },
  'gateway with mTLS on IPv6': {
    mode: 'gateway',
    bindAddress: '[::]',
    config: {
      identity: { mtls: { ca: '/secrets/listener/ca.crt' } },
      tls: { cert: '/secrets/listener/tls.crt', key: '/secrets/listener/tls.key' },
    },
  },
};
