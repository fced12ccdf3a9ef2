import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdirSync, mkdtempSync, readFileSync, realpathSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { PACKAGE_ROOT } from '../../src/config/package-root.ts';
import { obpeMain } from './build.ts';
import { freePort } from './ports.ts';

const MARK = '--- the next block ---';
const PORTS = /:(8080|8081|9000|9090)\b/g;

/** The lines must come in this order, with `...` for any text. */
function pattern(output) {
  const lines = output.split('\n').filter((line) => !/^\s*(\.\.\.)?$/.test(line));
  const literal = (text) => text.replace(/[^\w ]/g, '\\$&');
  return new RegExp(lines.map((line) => `^${line.split('...').map(literal).join('.*')}\r?$`).join('[^]*'), 'm');
}

/**
 * Runs the shell blocks of a page in an empty folder, and checks each against the text block that follows it. Gives the
 * number of those. The commands are as written, but for the ports, which may be taken here. `programs` are further shell
 * scripts for the PATH, by name.
 */
export async function followPage(page, programs = {}) {
  const blocks = readFileSync(join(PACKAGE_ROOT, page), 'utf8').matchAll(
    /```sh\n([^]*?)```(?:\n\n```text\n([^]*?)```)?/g,
  );
  const steps = [...blocks].map(([, commands, output = '']) => ({ commands, output }));
  const folder = realpathSync(mkdtempSync(join(tmpdir(), 'obpe-page-')));
  const ports = { 8080: await freePort(), 8081: await freePort(), 9000: await freePort(), 9090: await freePort() };
  const moves = Object.entries(ports).map(([from, to]) => `s/:${from}\\b/:${to}/`);
  const obpe = `'${process.execPath}' '${obpeMain()}' "$@"`;
  const scripts = {
    obpe: `[ "$1" = init ] || exec ${obpe}\n${obpe} && perl -pi -e '${moves.join(';')}' "$2/obpe.yaml"`,
    ...programs,
  };
  for (const name of ['bin', 'empty']) mkdirSync(join(folder, name));
  for (const [name, text] of Object.entries(scripts))
    writeFileSync(join(folder, 'bin', name), `#!/bin/sh\n${text}\n`, { mode: 0o755 });
  const script = steps
    .map(({ commands }) => commands.replace(PORTS, (_, port) => `:${ports[port]}`))
    .map((commands) => commands.replace(/^(.*) # exits with (\d)$/gm, '$1 && exit 1 || [ $? = $2 ]'))
    .join(`\necho; echo '${MARK}'\n`);

  const shell = spawn('bash', ['-ec', `exec 2>&1; trap 'kill $(jobs -p) 2>/dev/null || true' EXIT\n${script}`], {
    cwd: join(folder, 'empty'),
    env: { ...process.env, PATH: `${folder}/bin:${process.env.PATH}`, no_proxy: '*' },
    stdio: ['ignore', 'pipe', 'ignore'],
    timeout: 280_000,
  });
  let printed = '';
  shell.stdout.on('data', (text) => (printed += text));
  const [code] = await once(shell, 'close');
  rmSync(folder, { recursive: true });

  expect({ code, printed: code === 0 || printed }).toEqual({ code: 0, printed: true });
  const outputs = printed.split(MARK);
  for (const [at, { output }] of steps.entries()) expect(outputs[at]).toMatch(pattern(output));
  return steps.filter(({ output }) => output).length;
}
