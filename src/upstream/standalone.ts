import { standaloneUpstream, type BackendAddress } from '../config/upstream.ts';
import type { Backend, UpstreamResponse } from '../wire/http.ts';
import { UpstreamConnection } from './connection.ts';
import { staticCredentials } from './credentials.ts';
import { directClient } from './http-client.ts';
import { closeSessions } from './mcp/sessions.ts';

const BODY_BYTES = 8 * 1024 * 1024;

export interface StandaloneBackend extends Backend {
  readonly connection: UpstreamConnection;
  close(): Promise<void>;
}

/** Calls a backend as `obpe serve` would, with no bundle. `inspect` sees each answer before it can become a `Fault`. */
export function openBackend(
  address: BackendAddress,
  inspect?: (response: UpstreamResponse) => void,
): StandaloneBackend {
  const config = standaloneUpstream(address);
  const connection = new UpstreamConnection(config, staticCredentials([config]), BODY_BYTES);
  const client = directClient(BODY_BYTES);
  const send: typeof client.send = async (...sent) => {
    const response = await client.send(...sent);
    inspect?.(response);
    return response;
  };
  return {
    ...connection.backendFor({ agent: '' }, send),
    connection,
    close: () => closeSessions(connection).then(client.close),
  };
}
