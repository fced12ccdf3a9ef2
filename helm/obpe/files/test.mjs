import { lookup } from 'node:dns/promises';
import { existsSync, readFileSync } from 'node:fs';
import { connect } from 'node:net';
import { setTimeout } from 'node:timers/promises';

const { OBPE_URL, OBPE_TOKEN_FILE, TEST_PATH, TEST_HIDDEN, TEST_CLOSED, TEST_OWN_ADDRESS } = process.env;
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

/** Tries every address of a URL's host, less the one that leads to the sidecar. */
async function probe(text) {
  const url = new URL(text);
  const port = Number(url.port || (url.protocol === 'https:' ? 443 : 80));
  const found = await lookup(url.hostname.replace(/^\[|\]$/g, ''), { all: true }).catch(() => []);
  const addresses = found.map(({ address }) => address).filter((address) => address !== TEST_OWN_ADDRESS);
  const reached = await Promise.all(addresses.map((address) => answers(address, port)));
  const place = `${url.hostname}:${port}`;
  if (reached.includes(true)) failures.push(`the agent can reach ${place} directly`);
  else if (addresses.length > 0) console.log(`closed: ${place}`);
  else console.log(`not tried: ${place}, as the agent cannot look up its address`);
}

if (TEST_PATH) {
  const reply = await call(10);
  if (reply?.status !== 200) failures.push(`${TEST_PATH} answered ${reply?.status ?? 'nothing'}`);
  else if (TEST_HIDDEN && (await reply.text()).includes(TEST_HIDDEN)) {
    failures.push('the reply holds the text that policy should hide');
  }
}
if (existsSync('/secrets')) failures.push('the agent can see the credentials');
await Promise.all([...new Set(JSON.parse(TEST_CLOSED))].map(probe));

console.log(failures.map((failure) => `failed: ${failure}`).join('\n') || 'ok');
process.exit(failures.length > 0 ? 1 : 0);
