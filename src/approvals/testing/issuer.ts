import { OAuth2Server } from 'oauth2-mock-server';

export const SAM = { sub: 'u-17', email: 'sam@example.com', email_verified: true, groups: ['leads'] };

/** A local OpenID provider that signs in whoever `user` describes. */
export async function startIssuer() {
  const server = new OAuth2Server();
  await server.issuer.keys.generate('RS256');
  await server.start(0, '127.0.0.1');
  server.issuer.url = `http://127.0.0.1:${server.address().port}`;
  const issuer = {
    url: server.issuer.url,
    user: SAM,
    jwt: (claims) =>
      server.issuer.buildToken({ scopesOrTransform: (_, payload) => Object.assign(payload, { aud: 'obpe' }, claims) }),
    stop: () => server.stop(),
  };
  server.service.on('beforeTokenSigning', ({ payload }) => Object.assign(payload, issuer.user));
  return issuer;
}
