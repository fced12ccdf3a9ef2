// A real OpenID provider on loopback, with the library's own sign-in form. Its arguments are its port and the callback.
// As at Okta, ID tokens are thin and the claims are at `/userinfo`.
import Provider from 'oidc-provider';

const [port, callback] = process.argv.slice(2);
const ACCOUNTS = {
  'okta-sam': { email: 'sam@example.com', email_verified: true, groups: ['leads'] },
  'okta-pat': { email: 'pat@example.com', email_verified: true, groups: ['leads'] },
  'okta-guest': { email: 'guest@example.com', email_verified: true, groups: [] },
  // As at Entra, nothing says whether an address is verified.
  'entra-kim': { preferred_username: 'kim@example.com', email: 'kim@example.com', groups: ['leads'] },
  'entra-pat': { preferred_username: 'p17@corp.example', email: 'Pat@example.com', groups: ['leads'] },
  'entra-pat-with-no-address': { preferred_username: 'p17@corp.example', groups: ['leads'] },
};

const provider = new Provider(`http://127.0.0.1:${port}`, {
  clients: [
    {
      client_id: 'obpe',
      client_secret: 'client-secret-of-the-test',
      redirect_uris: [callback],
      token_endpoint_auth_method: 'client_secret_post',
    },
  ],
  claims: { email: ['email', 'email_verified'], profile: ['preferred_username', 'groups'] },
  cookies: { keys: ['cookie-key-of-the-test'] },
  findAccount: (_, sub) => ({ accountId: sub, claims: () => ({ sub, ...ACCOUNTS[sub] }) }),
});
provider.listen(Number(port), '127.0.0.1', () => console.log('ready'));
