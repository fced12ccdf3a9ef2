import type { BackendAddress } from '../../config/upstream.ts';
import type { JsonObject } from '../../shape/json.ts';
import type { Backend } from '../../wire/http.ts';
import { openBackend } from '../standalone.ts';
import type { Session } from './session.ts';
import { sessionOf } from './sessions.ts';

/** Opens a session with a server outside any bundle, and ends it when `work` has. */
export async function withServer<T>(
  address: BackendAddress,
  work: (session: Session, backend: Backend) => Promise<T>,
  capabilities: JsonObject = {},
): Promise<T> {
  const backend = openBackend(address);
  try {
    return await work(sessionOf({ connection: backend.connection, agent: '' }, { capabilities }), backend);
  } finally {
    await backend.close();
  }
}
