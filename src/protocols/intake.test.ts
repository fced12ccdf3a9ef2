import { route } from './intake.ts';

const upstream = (name, url, hosts = []) => ({ name, url: new URL(url), prefix: `/${name}`, hosts });
const UPSTREAMS = [
  upstream('api', 'https://corp.test'),
  upstream('jira', 'https://corp.test/tools/jira/'),
  upstream('staging', 'https://corp.test:8443'),
  upstream('cloud', 'https://acme.test', ['acme.test']),
];

test.each([
  ['https://CORP.test:443/api/v1', 'api', ''],
  ['https://corp.test/tools/jira/rest', 'jira', '/tools/jira'],
  ['https://corp.test/tools/jirafe', 'api', ''],
  ['https://corp.test:8443/tools/jira', 'staging', ''],
  ['http://corp.test/jira/rest', 'jira', '/jira'],
  ['https://acme.test/cloud/rest', 'cloud', '/cloud'],
])('%s belongs to `%s`, less the prefix "%s"', (url, name, prefix) => {
  const [, scheme, authority, path] = /^(\w+):\/\/([^/]+)(.*)/.exec(url);
  expect(route(UPSTREAMS, { scheme, authority, path })).toMatchObject({ upstream: { name }, prefix });
});
