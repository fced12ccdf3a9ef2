/**
 * The real program behind a real Envoy, for end-to-end tests.
 *
 *     const jira = await startJiraMock();
 *     const obpe = await startObpe({ upstreams: { jira: jira.url }, files: { 'owner/jira.cedar': POLICY } });
 *     const { status, headers, json } = await obpe.call('GET', '/jira/rest/api/3/issue/ENG-1');
 *     await obpe.stop();
 *
 * - `upstreams`: by name, a URL or keys of `obpe.yaml`. Each is under `/<name>`, has the connector of its name, and
 *   sends the mocks' credential.
 * - `files`: by path, such as `agents/bot.jira.cedar` or `principals.yaml`; text, or an object. The caller is `bot`.
 * - `config`: top-level keys of `obpe.yaml`. The store is SQLite in the site's folder.
 * - `approvers`: such as `{ lead: ['leads'] }`, names with their groups. It turns the approval service on.
 * - `env`, `flags`: for `obpe serve`. The flags are `['--with-envoy']` unless given.
 *
 * Beside this file: `runObpe` and `spawnObpe` for any command, `writeSite`, `freePort`, `until` and `pythonWith`.
 */
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { spawnObpe } from './program.ts';
import { writeSite } from './site.ts';
import { until } from './until.ts';

/** Node's servers close a connection after five idle seconds, and a busy test process may not notice in time. */
const ONCE = { connection: 'close' };

export async function startObpe({ env = {}, flags = ['--with-envoy'], ...options }) {
  const site = await writeSite(options);
  const { settings, folder } = site;
  const url = `${settings.tls ? 'https' : 'http'}://${settings.listen}`;
  const adminUrl = `http://${settings.admin}`;
  let program;
  const start = async () => {
    program = spawnObpe(['serve', '--config', site.configFile, ...flags], { env });
    await program.printed(/"msg":"ready"/);
  };
  await start().catch((error) => {
    site.remove();
    throw error;
  });

  const obpe = {
    /** `folder`, `configFile`, `settings`, the approvers' `tokens` by name, and `write(files)`. */
    ...site,
    url,
    adminUrl,
    approvalsUrl: settings.approvals && `http://${settings.approvals.listen}`,
    /** The running process: `pid`, `stderr` (its log) and `ended`. */
    get program() {
      return program;
    },
    /** Makes a call as the agent. A body that is no text or buffer goes as JSON. */
    call: (method, path, body = undefined, headers = {}) => send(url + path, method, body, headers),
    /** The audit lines so far. */
    audit: () =>
      (settings.audit ? readFileSync(join(folder, settings.audit), 'utf8') : program.stdout)
        .split('\n')
        .slice(0, -1)
        .map((line) => JSON.parse(line)),
    /** The sum of the series whose name and labels start with this text. */
    async metric(start) {
      const lines = (await send(`${adminUrl}/metrics`, 'GET', undefined, ONCE)).text
        .split('\n')
        .filter((line) => line.startsWith(start));
      return lines.reduce((sum, line) => sum + Number(line.split(' ').at(-1)), 0);
    },
    /** Writes files, sends SIGHUP, and waits for the reload. */
    async reload(files = {}) {
      const before = await obpe.metric('obpe_reloads_total');
      site.write(files);
      program.signal('SIGHUP');
      await until(async () => (await obpe.metric('obpe_reloads_total')) > before);
    },
    /** Decides a hold through the API, as the first approver unless another is named. */
    async decide(id, verdict = 'approve', approver = Object.keys(site.tokens)[0]) {
      const hold = `${obpe.approvalsUrl}/api/holds/${id}`;
      const headers = { ...ONCE, authorization: `Bearer ${site.tokens[approver]}` };
      const { digest } = (await send(hold, 'GET', undefined, headers)).json;
      return send(`${hold}/decision`, 'POST', { verdict, digest, comment: '' }, headers);
    },
    signal: (name) => program.signal(name),
    /** SIGKILL. Envoy ends with it, and the files stay. */
    kill: () => program.stop('SIGKILL'),
    /** Stops it if it runs, and starts it again on the same files and ports. */
    async restart() {
      await program.stop();
      // The Envoy of a killed process may hold the port a moment longer.
      await until(() =>
        fetch(`http://${settings.listen}/.obpe/`).then(
          () => false,
          ({ cause }) => cause?.code === 'ECONNREFUSED',
        ),
      );
      await start();
    },
    /** Drains it and removes its folder. Gives `{ code, signal }`. */
    stop: () => program.stop().finally(site.remove),
  };
  return obpe;
}

async function send(url, method = 'GET', body = undefined, headers = {}) {
  const raw = body === undefined || typeof body === 'string' || Buffer.isBuffer(body);
  const reply = await fetch(url, {
    method,
    headers: { ...(body === undefined ? {} : { 'content-type': 'application/json' }), ...headers },
    body: raw ? body : JSON.stringify(body),
    redirect: 'manual',
  });
  const text = await reply.text();
  const json = text && reply.headers.get('content-type')?.startsWith('application/json') ? JSON.parse(text) : undefined;
  return { status: reply.status, headers: Object.fromEntries(reply.headers), text, json };
}
