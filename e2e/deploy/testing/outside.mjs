// Stand-ins for hosts outside, over TLS: the mock Jira under the name JIRA, and a model under every other name.
// The model pauses for as many milliseconds as the path says. Port 8080 lists the calls so far.
import { createServer, request } from 'node:http';
import { createServer as createSecureServer } from 'node:https';

const { JIRA, JIRA_MOCK, ADDRESS = '0.0.0.0', CERT: cert, KEY: key } = process.env;
const { startJiraMock } = await import(JIRA_MOCK);
const jira = await startJiraMock();
const seen = [];

createSecureServer({ cert, key }, (call, reply) => {
  const { servername } = call.socket;
  seen.push(`${servername}${call.url}`);
  if (servername === JIRA) {
    const { method, headers } = call;
    const relay = (answer) => answer.pipe(reply.writeHead(answer.statusCode, answer.headers));
    return void call.pipe(request(jira.url + call.url, { method, headers }, relay));
  }
  reply.write('model ');
  setTimeout(() => reply.end(servername), Number(call.url.slice(1)) || 0);
}).listen(443, ADDRESS, () => {
  createServer((_, reply) => reply.end(JSON.stringify(seen))).listen(8080, ADDRESS, () => console.log('ready'));
});
