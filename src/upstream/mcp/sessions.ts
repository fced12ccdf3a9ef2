import type { JsonObject } from '../../shape/json.ts';
import { canonicalJson } from '../../wire/canonical-json.ts';
import { UpstreamConnection } from '../connection.ts';
import { BackOff } from './back-off.ts';
import { Seats } from './seats.ts';
import { Session } from './session.ts';

/** Whose session is wanted, and at which upstream. */
export interface Owner {
  readonly connection: WeakKey;
  readonly agent: string;
}

export interface SessionChoice {
  /** Added to the upstream's URL. */
  readonly path?: string | undefined;
  /** Names a session of the agent's with the proxy. Calls with none share one session for each set of capabilities. */
  readonly key?: string | undefined;
  /** The client capabilities to offer. They are read when the session is made. */
  readonly capabilities?: JsonObject | undefined;
  /** Takes the shared session if that of `key` is not open in this process, as for a write that was approved later. */
  readonly ifOpen?: boolean | undefined;
}

/** The sessions with one server. A reload leaves them open. */
interface Pool {
  readonly seats: Seats;
  readonly byName: Map<string, Session>;
  readonly inUse: Set<Session>;
  /** By agent, so that one who makes the server fail delays no other. */
  readonly backOffs: Map<string, BackOff>;
}

const pools = new WeakMap<WeakKey, Pool>();

/** An agent's session with a server. Nothing is sent or started until it is used. */
export function sessionOf(owner: Owner, choice: SessionChoice = {}): Session {
  const { connection, agent } = owner;
  const { path = '', key, capabilities = {}, ifOpen } = choice;
  if (!(connection instanceof UpstreamConnection)) throw new Error('a session needs the connection of an upstream');
  const { seats, byName, inUse, backOffs } = poolOf(connection);
  const name = canonicalJson([agent, path, key ?? capabilities]);
  const known = byName.get(name);
  if (known) return known;
  if (ifOpen && key !== undefined) return sessionOf(owner, { path });

  const backOff = backOffs.get(agent) ?? new BackOff();
  backOffs.set(agent, backOff);
  const place = { config: connection.config, limit: connection.bodyLimit, path, agent, seats, backOff };
  const session: Session = new Session(place, capabilities, (needed) => {
    if (needed) inUse.add(session);
    else inUse.delete(session);
    if (needed && !byName.has(name)) byName.set(name, session);
    else if (!needed && byName.get(name) === session) byName.delete(name);
  });
  byName.set(name, session);
  return session;
}

/** Ends every session with an upstream's server, and its processes. */
export async function closeSessions(connection: UpstreamConnection): Promise<void> {
  await Promise.all([...(pools.get(connection)?.inUse ?? [])].map((session) => session.close(true)));
}

function poolOf(connection: UpstreamConnection): Pool {
  const known = pools.get(connection);
  if (known) return known;
  const pool = {
    seats: new Seats(connection.config),
    byName: new Map(),
    inUse: new Set<Session>(),
    backOffs: new Map(),
  };
  pools.set(connection, pool);
  return pool;
}
