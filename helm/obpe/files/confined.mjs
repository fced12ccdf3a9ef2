// Ends once the NetworkPolicy is in force for this pod. The gateway's pods accept calls on two ports, and the agent's
// policy allows only one: so it is in force when that one answers and the other, the canary, does not.
import { lookup } from 'node:dns/promises';
import { connect } from 'node:net';
import { setTimeout } from 'node:timers/promises';

const { SERVICE, SERVICE_VARIABLE, OPEN_PORT, CANARY_PORT } = process.env;
const ROUNDS = 3;
const VERDICTS = {
  open: {
    patienceMs: 30_000,
    message: `this pod reaches port ${CANARY_PORT} of the gateway, which its NetworkPolicy does not allow, so the agent is not confined
  help: the network plugin must enforce NetworkPolicy, and no other rule may open that port`,
  },
  unknown: {
    patienceMs: 300_000,
    message: `this pod cannot reach the gateway at ${SERVICE}, so it cannot tell whether the agent is confined`,
  },
};

const answers = (host, port) =>
  new Promise((resolve) => {
    const socket = connect({ host, port: Number(port), timeout: 1000 });
    const end = (answered) => () => (socket.destroy(), resolve(answered));
    socket.on('connect', end(true)).on('error', end(false)).on('timeout', end(false));
  });

async function probe() {
  // Looked up first, so that a failure of DNS is not taken for a closed port.
  const host = process.env[SERVICE_VARIABLE] ?? (await lookup(SERVICE).catch(() => undefined))?.address;
  if (!host || !(await answers(host, OPEN_PORT))) return 'unknown';
  if (await answers(host, CANARY_PORT)) return 'open';
  return (await answers(host, OPEN_PORT)) ? 'confined' : 'unknown';
}

process.on('SIGTERM', () => process.exit(1));
for (let last, since, streak = 0; streak < ROUNDS; await setTimeout(last === 'confined' ? 50 : 500)) {
  const verdict = await probe();
  if (verdict === 'open' && last !== 'open') console.error('waiting: the agent is not confined yet');
  if (verdict !== last) [last, since] = [verdict, Date.now()];
  streak = verdict === 'confined' ? streak + 1 : 0;
  if (verdict !== 'confined' && Date.now() - since > VERDICTS[verdict].patienceMs) {
    console.error(VERDICTS[verdict].message);
    process.exit(1);
  }
}
