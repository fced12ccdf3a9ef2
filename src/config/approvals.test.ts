import { parseConfig } from './load.ts';

const BASE = `version: 1
identity: { static: bot }
principals: principals.yaml
policies: { owner: owner }
upstreams: { jira: { connector: jira, url: "https://jira.example" } }
`;
const load = (section) => parseConfig({ file: '/etc/obpe/obpe.yaml', text: `${BASE}approvals: ${section}` }).approvals;
const oidc = (issuer) => `oidc: { issuer: "${issuer}", client_id: obpe, client_secret: { env: S }, scopes: [groups] }`;

test('defaults are filled in, and paths made absolute', () => {
  expect(load(`{ listen: "[::1]:81", tokens: { a@b.c: { file: t } }, ${oidc('https://id.example')} }`)).toMatchObject({
    url: 'http://[::1]:81',
    tokens: [{ name: 'a@b.c', groups: [], source: { file: '/etc/obpe/t' } }],
    oidc: { groupsClaim: 'groups', scopes: ['openid', 'groups'] },
  });
});

test.each([
  ['', 'must have `tokens` or `oidc`'],
  ['tokens: { lead: { groups: [a] } }', 'must have one of `file` and `env`'],
  [oidc('http://localhost.example'), 'must be https, or on loopback'],
  ['url: "https://a.example/?x", tokens: { lead: { env: T } }', 'must have no user, password, query or fragment'],
])('{ %s } is refused', (keys, message) => {
  expect(() => load(`{ listen: "127.0.0.1:81", ${keys} }`)).toThrow(message);
});
