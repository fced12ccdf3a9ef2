export default {
  roots: ['src', 'e2e', 'benchmark'],
  testMatch: ['**/*.test.ts'],
  testTimeout: 60_000,
  transform: { '\\.m?[jt]s$': ['@swc/jest', { jsc: { target: 'es2023' } }] },
  // Jest loads CommonJS, and these packages ship only as ES modules.
  transformIgnorePatterns: [
    '/node_modules/(?!(jose|openid-client|oauth4webapi|oauth2-mock-server|is-plain-obj|@octokit|before-after-hook|universal-user-agent|json-with-bigint|content-type)/)',
  ],
};
