import { once } from 'node:events';
import { createServer, type IncomingMessage } from 'node:http';
import type { Logger } from 'pino';
import type { ApprovalSettings } from '../config/approvals.ts';
import type { Approvers } from '../policy/approvers.ts';
import { StoreError, type Store } from '../store/store.ts';
import { api } from './api.ts';
import { ApprovalService } from './approval-service.ts';
import { basePath, requestOf, type Reply } from './http.ts';
import { CONTENT_SECURITY_POLICY } from './page/layout.ts';
import { Refusal } from './refusal.ts';
import { Authenticator } from './sign-in/authenticator.ts';
import { Pages } from './pages.ts';

const MAX_CONNECTIONS = 512;
const REQUEST_TIMEOUT_MS = 15_000;
const DRAIN_MS = 2000;
const CHECK_WAIT_MS = 1500;

const HEADERS = {
  'cache-control': 'no-store',
  'content-security-policy': CONTENT_SECURITY_POLICY,
  'cross-origin-resource-policy': 'same-origin',
  // Under `no-referrer` a browser would post our own forms with `origin: null`.
  'referrer-policy': 'same-origin',
  'x-content-type-options': 'nosniff',
};

export interface ApprovalOptions {
  readonly settings: ApprovalSettings;
  readonly store: Store;
  /** Called for each request, so that a reloaded policy applies at once. */
  readonly approvers: () => Approvers;
  /** Throws if it cannot write. */
  readonly audit: (line: object) => void;
  readonly log: Logger;
  /** How long the page of a hold waits for a processor to check its record. */
  readonly checkWaitMs?: number;
}

/** Serves the approval page, its API and `/healthz`. Throws a `LoadError` if a secret is missing or weak. */
export async function startApprovals(options: ApprovalOptions): Promise<{ close(): Promise<void> }> {
  const answer = createRouter(options);
  const timeouts = { requestTimeout: REQUEST_TIMEOUT_MS, connectionsCheckingInterval: 1000 };
  const server = createServer(timeouts, (message, response) => {
    void answer(message).then(({ status, headers, body }) => {
      response.writeHead(status, { ...HEADERS, ...headers, ...(status === 413 && { connection: 'close' }) }).end(body);
    });
  });
  server.maxConnections = MAX_CONNECTIONS;
  await once(server.listen(options.settings.listen), 'listening');
  return {
    async close() {
      const cut = setTimeout(() => server.closeAllConnections(), DRAIN_MS);
      await once(server.close(), 'close');
      clearTimeout(cut);
    },
  };
}

function createRouter({
  settings,
  store,
  approvers,
  audit,
  log,
  checkWaitMs = CHECK_WAIT_MS,
}: ApprovalOptions): (m: IncomingMessage) => Promise<Reply> {
  const service = new ApprovalService(store, approvers, audit, checkWaitMs);
  const authenticator = new Authenticator(settings, store.signOuts);
  const handlers = { api: api(service, authenticator), pages: new Pages(settings, service, authenticator) };
  const base = basePath(settings);
  return async (message) => {
    const request = requestOf(message, base);
    if (request.route === 'GET /healthz')
      return { status: 200, headers: { 'content-type': 'text/plain' }, body: 'ok\n' };
    const handler = /^\S+ \/api\//.test(request.route) ? handlers.api : handlers.pages;
    try {
      return await handler.answer(request);
    } catch (error) {
      const refusal = refusalOf(error);
      if (refusal.cause) log.warn({ cause: describe(refusal.cause) }, 'an approval request failed');
      return handler.refuse(refusal, request);
    }
  };
}

function refusalOf(error: unknown): Refusal {
  if (error instanceof Refusal) return error;
  const message = 'The store did not answer. If you sent a decision, look at the hold before you send it again.';
  return new Refusal('unavailable', error instanceof StoreError ? message : undefined, error);
}

function describe(cause: unknown): string {
  // A JSON syntax error quotes the text, which here would be a held call.
  if (cause instanceof SyntaxError) return 'a text is not JSON';
  if (!(cause instanceof Error)) return String(cause);
  const oauthCode = 'error' in cause && typeof cause.error === 'string' ? ` (${cause.error.slice(0, 64)})` : '';
  return `${cause.message}${oauthCode}${cause.cause instanceof Error ? `: ${describe(cause.cause)}` : ''}`;
}
