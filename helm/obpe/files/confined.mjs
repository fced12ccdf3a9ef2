// Ends once the NetworkPolicy is in force for this pod. The agent's policy allows Envoy's port of the gateway's pods,
// and not the canary's: so it is in force when the one answers and the other does not. Policies add up, so each
// upstream must be silent too.
import { lookup } from 'node:dns/promises';
import { BlockList, connect, isIPv6 } from 'node:net';
import { json } from 'node:stream/consumers';
import { setTimeout } from 'node:timers/promises';

const { SERVICE, SERVICE_VARIABLE, OPEN_PORT, CANARY_PORT, ADDRESSES_PORT, EGRESS_ALLOW } = process.env;
const ROUNDS = 3;
const ADDRESSES_TIMEOUT_MS = 60_000;
const CONFINED = {};
const UNKNOWN = {
  patienceMs: 300_000,
  message: `this pod cannot reach the gateway at ${SERVICE}, so it cannot tell whether the agent is confined`,
};
const UNENFORCED = {
  patienceMs: 30_000,
  message: `this pod reaches port ${CANARY_PORT} of the gateway, which its NetworkPolicy does not allow, so the agent is not confined
  help: the network plugin must enforce NetworkPolicy, and no other rule may open that port`,
};
const opened = (places) => ({
  patienceMs: 30_000,
  message: `this pod reaches the upstream at ${places.join(' and ')} directly, so the agent is not confined
  help: NetworkPolicies add up. Remove the egress rule that opens it, from another policy that selects this pod (\`kubectl get networkpolicy\`) or from \`networkPolicy.agentEgress\`, and list the agent's hosts in \`egress.hosts\``,
});

const said = new Set();
const sayOnce = (text) => said.has(text) || (said.add(text), console.error(text));

const answers = (host, port) =>
  new Promise((resolve) => {
    const socket = connect({ host, port: Number(port), timeout: 1000 });
    const end = (answered) => () => (socket.destroy(), resolve(answered));
    socket.on('connect', end(true)).on('error', end(false)).on('timeout', end(false));
  });

function covers(cidr, address) {
  const family = (one) => (isIPv6(one) ? 'ipv6' : 'ipv4');
  const [network, bits] = cidr.split('/');
  const range = new BlockList();
  range.addSubnet(network, Number(bits), family(network));
  return family(network) === family(address) && range.check(address, family(address));
}

/** What the release's own values open is its owner's choice. */
const isAllowed = (address, to) =>
  JSON.parse(EGRESS_ALLOW).some(
    ({ cidr, port, protocol, except = [] }) =>
      port === to && protocol !== 'UDP' && covers(cidr, address) && !except.some((one) => covers(one, address)),
  );

async function isOpen({ place, port, addresses }) {
  const closed = addresses.filter((address) => !isAllowed(address, port));
  if (addresses.length === 0) sayOnce(`not tried: ${place}, as its name does not resolve at the gateway`);
  if (closed.length < addresses.length) sayOnce(`warning: \`egress.allow\` opens the upstream at ${place}`);
  return (await Promise.all(closed.map((address) => answers(address, port)))).includes(true);
}

async function upstreamsFrom(host) {
  if (!ADDRESSES_PORT) return [];
  const signal = AbortSignal.timeout(ADDRESSES_TIMEOUT_MS);
  if (await answers(host, ADDRESSES_PORT))
    return json(connect({ host, port: Number(ADDRESSES_PORT), signal })).catch(() => undefined);
}

async function probe() {
  // Looked up first, so that a failure of DNS is not taken for a closed port.
  const host = process.env[SERVICE_VARIABLE] ?? (await lookup(SERVICE).catch(() => undefined))?.address;
  const upstreams = host && (await answers(host, OPEN_PORT)) && (await upstreamsFrom(host));
  if (!upstreams) return UNKNOWN;
  const [canary, ...open] = await Promise.all([answers(host, CANARY_PORT), ...upstreams.map(isOpen)]);
  if (canary) return UNENFORCED;
  if (open.includes(true)) return opened(upstreams.filter((_, index) => open[index]).map(({ place }) => place));
  return (await answers(host, OPEN_PORT)) ? CONFINED : UNKNOWN;
}

process.on('SIGTERM', () => process.exit(1));
for (let last, since, streak = 0; streak < ROUNDS; await setTimeout(last === CONFINED ? 50 : 500)) {
  const verdict = await probe();
  if (verdict !== CONFINED && verdict !== UNKNOWN) sayOnce(`waiting: ${verdict.message.split('\n')[0]}`);
  if (!last || verdict.message !== last.message) [last, since] = [verdict, Date.now()];
  streak = verdict === CONFINED ? streak + 1 : 0;
  if (verdict !== CONFINED && Date.now() - since > verdict.patienceMs) {
    console.error(verdict.message);
    process.exit(1);
  }
}
