import { request, type RequestOptions } from 'node:https';
import { join } from 'node:path';
import { json } from 'node:stream/consumers';
import { readSecret } from '../config/secret.ts';
import { readSource } from '../config/text-file.ts';

const TIMEOUT_MS = 5000;

/** Calls the API server. It rejects on any status but 2xx, with an error that quotes neither body. */
export type KubernetesApi = (method: 'GET' | 'POST' | 'PATCH', path: string, body?: object) => Promise<unknown>;

/** The API server of the pod that this runs in. `folder` holds `token` and `ca.crt`, which are read for each call. */
export function kubernetesApi(folder: string): KubernetesApi {
  return async (method, path, body) => {
    const { KUBERNETES_SERVICE_HOST: host, KUBERNETES_SERVICE_PORT: port } = process.env;
    if (!host) throw new Error('KUBERNETES_SERVICE_HOST is not set');
    const options: RequestOptions = {
      host,
      port,
      method,
      path,
      ca: readSource(join(folder, 'ca.crt')).text,
      signal: AbortSignal.timeout(TIMEOUT_MS),
      headers: {
        authorization: `Bearer ${readSecret({ file: join(folder, 'token') })}`,
        'content-type': method === 'PATCH' ? 'application/json-patch+json' : 'application/json',
      },
    };
    return new Promise((resolve, reject) => {
      request(options, (response) => {
        const status = response.statusCode ?? 0;
        const fail = (): void => reject(new Error(`the API server answered ${method} ${path} with ${status}`));
        json(response).then((answer) => (status < 300 ? resolve(answer) : fail()), fail);
      })
        .on('error', reject)
        .end(body && JSON.stringify(body));
    });
  };
}
