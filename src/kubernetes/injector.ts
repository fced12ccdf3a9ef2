import { once } from 'node:events';
import type { IncomingMessage } from 'node:http';
import { createServer } from 'node:https';
import { json } from 'node:stream/consumers';
import { setTimeout } from 'node:timers/promises';
import type { Logger } from 'pino';
import type { Address } from '../config/config.ts';
import { withoutMessage } from '../telemetry/log.ts';
import type { KubernetesApi } from '../upstream/kubernetes-api.ts';
import { reviewOf, reviewSchema, WEBHOOKS } from './admission.ts';
import { issueCertificate } from './certificates.ts';
import type { Sidecar } from './sidecar.ts';
import { publishAuthority } from './webhook-trust.ts';

/** A review holds the object and its former self, each of at most 3 MiB. */
const MAX_REVIEW_BYTES = 8 * 1024 * 1024;
const MAX_CONNECTIONS = 256;
const REQUEST_TIMEOUT_MS = 10_000;
/** Longer than the API server keeps an idle connection, so that it never sends on one that is closing. */
const IDLE_MS = 120_000;
const PUBLISH_EVERY_MS = 2000;

export interface InjectorOptions {
  readonly listen: Address;
  readonly sidecar: Sidecar;
  /** The name under which the API server calls. */
  readonly host: string;
  /** The name of the two webhook configurations. */
  readonly configuration: string;
  /** A certificate is renewed when half of this has passed. */
  readonly certificateMs: number;
  readonly api: KubernetesApi;
  readonly log: Logger;
}

/**
 * Serves the admission webhooks until the signal. Each replica has a certificate of its own, whose key is never
 * stored. It listens only once the API server trusts that certificate, so an open port means that it is ready.
 */
export async function runInjector(options: InjectorOptions, signal: AbortSignal): Promise<void> {
  const { listen, sidecar, host, configuration, certificateMs, api, log } = options;
  const server = createServer({ requestTimeout: REQUEST_TIMEOUT_MS }, (request, response) => {
    answer(request, sidecar).then(
      (review) => response.writeHead(200, { 'content-type': 'application/json' }).end(JSON.stringify(review)),
      (error: unknown) => {
        // A pod can hold a secret in a variable.
        log.warn({ error: withoutMessage(error) }, 'a request is not a review that can be answered');
        response.writeHead(400, { connection: 'close' }).end();
      },
    );
  });
  server.maxConnections = MAX_CONNECTIONS;
  server.keepAliveTimeout = IDLE_MS;

  const issue = async () => ({ ...(await issueCertificate([host], certificateMs)), issuedAt: Date.now() });
  let newest = await issue();
  let served: typeof newest | undefined;
  let failure: string | undefined;
  while (!signal.aborted) {
    if (Date.now() - newest.issuedAt > certificateMs / 2) newest = await issue();
    const before = failure;
    failure = await publishAuthority(api, configuration, newest.authority).then(() => undefined, String);
    if (failure && failure !== before) log.warn({ cause: failure }, 'the certificate cannot be published');
    // This wait also lets every API server learn of a new authority before its certificate is served.
    await setTimeout(PUBLISH_EVERY_MS, undefined, { signal }).catch(() => undefined);
    if (failure || served === newest) continue;
    server.setSecureContext((served = newest));
    if (server.listening) continue;
    await once(server.listen(listen), 'listening');
    log.info('ready');
  }
  server.close();
}

async function answer(message: IncomingMessage, sidecar: Sidecar): Promise<object> {
  const webhook = WEBHOOKS.get(message.url?.split('?')[0] ?? '');
  if (!webhook || !(Number(message.headers['content-length']) <= MAX_REVIEW_BYTES)) throw new Error('not a review');
  const { request } = reviewSchema.parse(await json(message));
  return reviewOf(request.uid, webhook(request, sidecar));
}
