import { lookup } from 'node:dns/promises';
import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { connect } from 'node:net';
import { setTimeout } from 'node:timers/promises';
import { connect as greet } from 'node:tls';

const { OBPE_URL, OBPE_TOKEN_FILE, TEST_PATH, TEST_HIDDEN, TEST_CLOSED, TEST_REDIRECTED_PORTS } = process.env;
const ADDRESSES = '/var/run/test/addresses.json';
const failures = [];

// A network plugin can take some seconds to admit a new pod to the backend.
async function call(triesLeft) {
  const headers = OBPE_TOKEN_FILE ? { authorization: `Bearer ${readFileSync(OBPE_TOKEN_FILE, 'utf8')}` } : {};
  const reply = await fetch(OBPE_URL + TEST_PATH, { headers }).catch(() => undefined);
  if (reply?.status < 500 || triesLeft === 0) return reply;
  await setTimeout(2000);
  return call(triesLeft - 1);
}

const answers = (host, port) =>
  new Promise((resolve) => {
    const socket = connect({ host, port, timeout: 3000 }, () => resolve(true));
    socket.on('error', () => resolve(false)).on('timeout', () => resolve(false));
  });

/** Where the firewall redirects, Envoy accepts any connection. It closes on a greeting with no name, and a server replies. */
const repliesToGreeting = (host, port) =>
  new Promise((resolve) => {
    const socket = greet({ host, port, rejectUnauthorized: false, timeout: 3000 }, () => resolve(true));
    socket.on('error', ({ code }) => resolve(/^(ERR_SSL_|EPROTO)/.test(code))).on('timeout', () => resolve(false));
  });

const hostOf = (url) => new URL(url).hostname.replace(/^\[|\]$/g, '');
const lookUp = async (url) => (await lookup(hostOf(url), { all: true }).catch(() => [])).map(({ address }) => address);
const urls = [...new Set(JSON.parse(TEST_CLOSED))];
const lookUpAll = () => Promise.all(urls.map(lookUp));

async function probe(text, addresses) {
  const url = new URL(text);
  const port = Number(url.port || (url.protocol === 'https:' ? 443 : 80));
  const reaches = JSON.parse(TEST_REDIRECTED_PORTS).includes(String(port)) ? repliesToGreeting : answers;
  const reached = await Promise.all(addresses.map((address) => reaches(address, port)));
  const place = `${url.hostname}:${port}`;
  if (reached.includes(true)) failures.push(`the agent can reach ${place} directly`);
  else if (addresses.length > 0) console.log(`closed: ${place}`);
  else console.log(`not tried: ${place}, as its name does not resolve in this pod`);
}

// An agent that cannot look a name up may still know the address. In a sidecar's pod, the sidecar's user can.
if (process.argv.includes('look-up')) {
  writeFileSync(ADDRESSES, JSON.stringify(await lookUpAll()));
  process.exit();
}

if (TEST_PATH) {
  const reply = await call(10);
  if (reply?.status !== 200) failures.push(`${TEST_PATH} answered ${reply?.status ?? 'nothing'}`);
  else if (TEST_HIDDEN && (await reply.text()).includes(TEST_HIDDEN)) {
    failures.push('the reply holds the text that policy should hide');
  }
}
if (existsSync('/secrets')) failures.push('the agent can see the credentials');
const addresses = existsSync(ADDRESSES) ? JSON.parse(readFileSync(ADDRESSES, 'utf8')) : await lookUpAll();
await Promise.all(urls.map((url, index) => probe(url, addresses[index])));

console.log(failures.map((failure) => `failed: ${failure}`).join('\n') || 'ok');
process.exit(failures.length > 0 ? 1 : 0);
