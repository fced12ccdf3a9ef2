import { secret } from './chart.ts';
import type { Namespace } from './cluster.ts';

/** Starts a mock Jira that is no part of a release, as a real backend is not. It speaks plain HTTP on port 443. */
export async function standInJira(space: Namespace, credential = 'Bearer mock-token') {
  const options = JSON.stringify({ host: '0.0.0.0', port: 443, credential });
  const script = `import('/opt/obpe/dist/mocks/jira/index.js').then((mock) => mock.startJiraMock(${options}))`;
  const container = { command: ['node', '--eval', script], ports: [{ containerPort: 443 }] };
  await space.standIn('jira', { ...container, securityContext: { runAsUser: 0 } });
  return { url: `http://${space.host('jira')}:443`, journal: () => space.journal('jira', 443) };
}

/** Starts PostgreSQL, and writes the Secret that `POSTGRES` names. */
export async function standInPostgres(space: Namespace) {
  await space.apply(secret('postgres', { url: 'postgres://obpe@postgres:5432/postgres' }));
  await space.standIn('postgres', { image: 'obpe-test-postgres:1', ports: [{ containerPort: 5432 }] });
}
