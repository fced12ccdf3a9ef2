// Runs `server-everything` as it is published. It takes no address, so its `listen` is given the loopback one.
import { Server } from 'node:net';

const { listen } = Server.prototype;
Server.prototype.listen = function (port, ...rest) {
  return listen.call(this, Number(port), '127.0.0.1', ...rest);
};
await import('@modelcontextprotocol/server-everything/dist/transports/streamableHttp.js');
