/** A script that prints those of the places that answer. A place is `tcp HOST PORT` or `udp HOST PORT`. */
export const reachScript = (places: string[]) => `
  import { connect, isIPv6 } from 'node:net';
  import { createSocket } from 'node:dgram';
  const places = ${JSON.stringify(places)};
  const answers = await Promise.all(places.map((place) => new Promise((resolve) => {
    const [protocol, host, port] = place.split(' ');
    setTimeout(resolve, 3000, false);
    if (protocol === 'tcp') return connect(port, host, () => resolve(true)).on('error', () => resolve(false));
    const socket = createSocket(isIPv6(host) ? 'udp6' : 'udp4').on('message', () => resolve(true));
    socket.send('probe', port, host, (error) => error && resolve(false));
  })));
  console.log(JSON.stringify(places.filter((_, index) => answers[index])));
  process.exit();`;

/** A container that answers on these ports, over TCP and UDP. */
export const echo = (ports: number[]) => ({
  command: [
    'node',
    '--eval',
    `for (const port of [${ports}]) {
      net.createServer((socket) => socket.destroy()).listen(port);
      const udp = dgram.createSocket('udp4', (message, from) => udp.send(message, from.port, from.address)).bind(port);
    }`,
  ],
  securityContext: { runAsUser: 0 },
  ports: ['TCP', 'UDP'].flatMap((protocol) => ports.map((containerPort) => ({ containerPort, protocol }))),
});
