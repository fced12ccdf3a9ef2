import { randomInt } from 'node:crypto';
import { createSocket, type Socket } from 'node:dgram';
import { once } from 'node:events';
import { isIPv6 } from 'node:net';
import dns, { type Answer, type DecodedPacket, type Question } from 'dns-packet';
import type { Address } from '../config/config.ts';

const CODE = { ok: 0, serverFailure: 2, noSuchName: 3 } as const;
const TTL_SECONDS = 300;
const FORWARD_MS = 3000;
const MAX_FORWARDED = 256;

/** Each list holds lower-case names, such as `api.example.com`, `*.example.org` or `*`. */
export interface ResolverSettings {
  /** These resolve to `address`, where Envoy takes the agent's connections. No nameserver hears of them. */
  readonly answer: readonly string[];
  readonly address: string;
  /** `nameserver` is asked for these. Any other name does not exist. */
  readonly forward: readonly string[];
  readonly nameserver: Address;
}

/** Serves the agent's DNS over UDP, so that a question cannot carry data to a domain that is not listed. */
export async function startResolver(listen: Address, settings: ResolverSettings): Promise<Socket> {
  let forwarded = 0;
  const respond = async (query: DecodedPacket, question: Question): Promise<Buffer> => {
    const name = question.name.toLowerCase();
    if (isListed(name, settings.answer)) {
      const answer = { type: 'A', name: question.name, ttl: TTL_SECONDS, data: settings.address } as const;
      return reply(query, CODE.ok, question.type === 'A' ? [answer] : []);
    }
    if (!isListed(name, settings.forward)) return reply(query, CODE.noSuchName);
    if (forwarded >= MAX_FORWARDED) return reply(query, CODE.serverFailure);
    forwarded++;
    const response = await forward(query, question, settings.nameserver).finally(() => forwarded--);
    return response ?? reply(query, CODE.serverFailure);
  };

  const socket = socketFor(listen);
  socket.on('message', (message, from) => {
    const query = readQuery(message);
    const [question] = query?.questions ?? [];
    if (!query || !question) return;
    respond(query, question)
      .then((response) => socket.send(response, from.port, from.address, ignore))
      .catch(ignore);
  });
  await once(socket.bind(listen.port, listen.host), 'listening');
  return socket;
}

function isListed(name: string, patterns: readonly string[]): boolean {
  if (!/^[\w-]+(\.[\w-]+)*$/.test(name)) return false;
  return patterns.some((pattern) => (pattern.startsWith('*') ? name.endsWith(pattern.slice(1)) : name === pattern));
}

function readQuery(message: Buffer): DecodedPacket | undefined {
  try {
    const packet = dns.decode(message);
    return packet.type === 'query' && packet.questions?.length === 1 ? packet : undefined;
  } catch {
    return undefined;
  }
}

function reply({ id, questions }: DecodedPacket, code: number, answers: Answer[] = []): Buffer {
  const flags = dns.RECURSION_DESIRED | dns.RECURSION_AVAILABLE | code;
  return dns.encode({ type: 'response', id, flags, questions, answers });
}

/** Asks the question anew, so that nothing else in the agent's message is sent on. */
async function forward(query: DecodedPacket, { name, type }: Question, server: Address): Promise<Buffer | undefined> {
  const id = randomInt(0x10000);
  const socket = socketFor(server);
  const signal = AbortSignal.timeout(FORWARD_MS);
  try {
    socket.connect(server.port, server.host);
    await once(socket, 'connect', { signal });
    socket.send(dns.encode({ type: 'query', id, flags: dns.RECURSION_DESIRED, questions: [{ name, type }] }));
    const [response]: Buffer[] = await once(socket, 'message', { signal });
    if (response?.readUInt16BE() !== id) return undefined;
    response.writeUInt16BE(query.id ?? 0);
    return response;
  } catch {
    return undefined;
  } finally {
    socket.close();
  }
}

function socketFor({ host }: Address): Socket {
  return createSocket(isIPv6(host) ? 'udp6' : 'udp4');
}

/** A client that gets no answer asks again. */
function ignore(): void {}
