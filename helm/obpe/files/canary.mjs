// Runs in the gateway's pod, for `confined.mjs`. One port accepts calls and says nothing. The other tells where the
// upstreams are, as an agent's pod may be unable to look them up.
import { lookup } from 'node:dns/promises';
import { createServer } from 'node:net';

const { CANARY_PORT, ADDRESSES_PORT, UPSTREAMS } = process.env;
const FRESH_MS = 5000;

async function locate(text) {
  const { hostname, port: given, protocol } = new URL(text);
  const port = Number(given || (protocol === 'https:' ? 443 : 80));
  const found = await lookup(hostname.replace(/^\[|\]$/g, ''), { all: true }).catch(() => []);
  return { place: `${hostname}:${port}`, port, addresses: found.map(({ address }) => address) };
}

let located;
function locateAll() {
  located ??= Promise.all(JSON.parse(UPSTREAMS).map(locate)).finally(() =>
    setTimeout(() => (located = undefined), FRESH_MS),
  );
  return located;
}

process.on('SIGTERM', () => process.exit());
createServer((socket) => socket.destroy()).listen(Number(CANARY_PORT));
createServer(async (socket) => {
  socket.on('error', () => undefined);
  socket.end(JSON.stringify(await locateAll()), () => socket.destroy());
}).listen(Number(ADDRESSES_PORT));
