import { isObject, member, type JsonObject } from '../../shape/json.ts';
import { Fault } from '../../wire/fault.ts';
import { header, type Backend } from '../../wire/http.ts';
import { IMPLEMENTATION, LEGACY, META, MODERN } from '../../wire/mcp.ts';
import type { Outcome } from '../json-rpc-client.ts';
import type { ActiveCall } from './active-call.ts';
import type { Client } from './client.ts';
import { resultIn, serverFailure } from './faults.ts';

/** What a server says of itself. */
export interface ServerDescription {
  readonly version: string;
  readonly info: JsonObject;
  readonly capabilities: JsonObject;
  readonly instructions: string | undefined;
}

export interface Handshake {
  readonly backend: Backend;
  readonly call: ActiveCall;
  readonly capabilities: JsonObject;
  /** The only revision to speak, if one is pinned. */
  readonly revision: string | undefined;
}

/**
 * Agrees on a revision, or gives the server's refusal. A server that opens a session keeps state in it, and would keep
 * none under 2026-07-28. So that revision is chosen only where `initialize` fails or opens no session.
 */
export async function shakeHands(client: Client, handshake: Handshake): Promise<ServerDescription | Outcome> {
  const { backend, call, capabilities, revision } = handshake;
  if (revision === MODERN) return discover(client, handshake);
  const hello = { protocolVersion: revision ?? LEGACY[0], capabilities, clientInfo: IMPLEMENTATION };
  const outcome = await client.ask(backend, call, 'initialize', hello);
  const { result } = outcome;
  const sessionId = result && header(outcome.headers, 'mcp-session-id');

  if (!revision && (!result || (sessionId === undefined && !client.transport.duplex))) {
    const discovered = await discover(client, handshake).catch((thrown: unknown) => {
      // An older server may answer a method that it does not know in any way at all.
      if (!(thrown instanceof Fault && thrown.code === 'bad_upstream')) throw thrown;
    });
    if (discovered && 'version' in discovered) return discovered;
  }
  if (!result) return outcome;

  const version = LEGACY.find((known) => known === result['protocolVersion']);
  client.terms = { version, sessionId };
  if (!version || version !== (revision ?? version)) throw unspoken(revision);
  await client.tell(backend, { method: 'notifications/initialized' });
  return descriptionOf(version, result, result['serverInfo']);
}

async function discover(client: Client, { backend, call, revision }: Handshake): Promise<ServerDescription | Outcome> {
  client.terms = { version: MODERN };
  const outcome = await client.ask(backend, call, 'server/discover', {});
  if (!outcome.result) return outcome;
  const result = resultIn(outcome);
  if (![result['supportedVersions']].flat().includes(MODERN)) throw unspoken(revision);
  return descriptionOf(MODERN, result, member(result['_meta'], META.server) ?? result['serverInfo']);
}

function descriptionOf(
  version: string,
  { capabilities, instructions }: JsonObject,
  info: JsonObject[string],
): ServerDescription {
  return {
    version,
    info: isObject(info) ? info : {},
    capabilities: isObject(capabilities) ? capabilities : {},
    instructions: typeof instructions === 'string' ? instructions : undefined,
  };
}

function unspoken(revision: string | undefined): Fault {
  return serverFailure(revision ? `does not speak revision ${revision}` : 'speaks no supported revision');
}
