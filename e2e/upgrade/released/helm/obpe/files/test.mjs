import assert from 'node:assert/strict';
import { existsSync, readFileSync } from 'node:fs';
import { connect } from 'node:net';
import { setTimeout } from 'node:timers/promises';

const { OBPE_URL, OBPE_TOKEN_FILE, TEST_PATH, TEST_HIDDEN, TEST_CLOSED } = process.env;

const headers = OBPE_TOKEN_FILE ? { authorization: `Bearer ${readFileSync(OBPE_TOKEN_FILE, 'utf8')}` } : {};

// A network plugin can take some seconds to admit a new pod.
async function call(triesLeft) {
  try {
    return await fetch(OBPE_URL + TEST_PATH, { headers });
  } catch (error) {
    if (triesLeft === 0) throw error;
    await setTimeout(2000);
    return call(triesLeft - 1);
  }
}

const reply = await call(10);
const body = await reply.text();
assert.equal(reply.status, 200, `${TEST_PATH} answered ${reply.status}`);
assert(!TEST_HIDDEN || !body.includes(TEST_HIDDEN), 'the reply holds the text that policy should hide');
assert(!existsSync('/secrets'), 'the agent can see the credentials');

for (const [host, port] of JSON.parse(TEST_CLOSED)) {
  const reached = await new Promise((resolve) => {
    const socket = connect({ host, port, timeout: 3000 }, () => resolve(true));
    socket.on('error', () => resolve(false)).on('timeout', () => resolve(false));
  });
  assert(!reached, `the agent can reach ${host}:${port} directly`);
}
console.log('ok');
process.exit();
