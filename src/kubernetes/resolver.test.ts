import { createSocket } from 'node:dgram';
import { Resolver } from 'node:dns/promises';
import { once } from 'node:events';
import dns from 'dns-packet';
import { startResolver } from './resolver.ts';

const ANY_PORT = { host: '127.0.0.1', port: 0 };
const nameserver = createSocket('udp4');
const client = new Resolver();
let resolver, heard;

beforeAll(async () => {
  nameserver.on('message', (message, from) => {
    const { id, questions, additionals } = dns.decode(message);
    heard.push({ name: questions[0].name, additionals });
    const answers = [{ type: 'A', name: questions[0].name, data: '192.0.2.1' }];
    nameserver.send(dns.encode({ type: 'response', id, questions, answers }), from.port, from.address);
  });
  await once(nameserver.bind(0, ANY_PORT.host), 'listening');
  resolver = await startResolver(ANY_PORT, {
    answer: ['api.example.com', '*.example.org'],
    address: '127.0.0.111',
    forward: ['*.cluster.local'],
    nameserver: { ...ANY_PORT, port: nameserver.address().port },
  });
  client.setServers([`127.0.0.1:${resolver.address().port}`]);
});
beforeEach(() => (heard = []));
afterAll(() => [nameserver, resolver].forEach((socket) => socket.close()));

test.each([
  ['API.example.com', 'A', ['127.0.0.111']],
  ['a.b.example.org', 'A', ['127.0.0.111']],
  ['api.example.com', 'AAAA', 'ENODATA'],
  ['data.example.org', 'TXT', 'ENODATA'],
  ['example.org', 'A', 'ENOTFOUND'],
  ['notexample.org', 'A', 'ENOTFOUND'],
  ['data.api.example.com', 'A', 'ENOTFOUND'],
  ['db.cluster.local.example.net', 'TXT', 'ENOTFOUND'],
])('%s (%s) is answered with no question to the nameserver', async (name, type, answer) => {
  expect(await client.resolve(name, type).catch(({ code }) => code)).toEqual(answer);
  expect(heard).toEqual([]);
});

test('of a listed question only the name and type are sent on, and what is no single question is dropped', async () => {
  const question = (name) => ({ type: 'A', name });
  const additionals = [{ type: 'TXT', name: 'example.net', data: 'data' }];
  const socket = createSocket('udp4');
  for (const message of [
    Buffer.from('not DNS'),
    dns.encode({ id: 1, questions: [question('db.cluster.local'), question('data.example.net')] }),
    dns.encode({ id: 2, questions: [question('db.cluster.local')], additionals }),
  ]) {
    socket.send(message, resolver.address().port, ANY_PORT.host);
  }
  const [response] = await once(socket, 'message');
  socket.close();
  expect(dns.decode(response)).toMatchObject({ id: 2, answers: [{ data: '192.0.2.1' }] });
  expect(heard).toEqual([{ name: 'db.cluster.local', additionals: [] }]);
});
