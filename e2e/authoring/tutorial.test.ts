import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdirSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { PACKAGE_ROOT } from '../../src/config/package-root.ts';
import { obpeMain } from '../testing/build.ts';
import { freePort } from '../testing/ports.ts';

const PAGE = readFileSync(join(PACKAGE_ROOT, 'docs/tutorial.md'), 'utf8');
const MARK = '--- the next block ---';

/** Each shell block, and the text block that follows it. */
const STEPS = [...PAGE.matchAll(/```sh\n([^]*?)```(?:\n\n```text\n([^]*?)```)?/g)].map(([, commands, output = '']) => ({
  commands,
  output,
}));

/** The lines must come in this order, with `...` for any text. */
function pattern(output) {
  const lines = output.split('\n').filter((line) => !/^\s*(\.\.\.)?$/.test(line));
  const literal = (text) => text.replace(/[^\w ]/g, '\\$&');
  return new RegExp(lines.map((line) => `^${line.split('...').map(literal).join('.*')}\r?$`).join('[^]*'), 'm');
}

// The commands are as written, but for the three ports, which may be taken here.
test('the commands of the tutorial give what it shows', async () => {
  const folder = mkdtempSync(join(tmpdir(), 'obpe-tutorial-'));
  const ports = { 8080: await freePort(), 9000: await freePort(), 9090: await freePort() };
  const moves = Object.entries(ports).map(([from, to]) => `s/:${from}/:${to}/`);
  mkdirSync(join(folder, 'bin'));
  writeFileSync(join(folder, 'bin/obpe'), `#!/bin/sh\nexec '${process.execPath}' '${obpeMain()}' "$@"\n`, {
    mode: 0o755,
  });
  const script = STEPS.map(({ commands }, at) =>
    [
      commands
        .replace(/:(8080|9000|9090)\b/g, (_, port) => `:${ports[port]}`)
        .replace(/^(.*) # exits with (\d)$/gm, '$1 && exit 1 || [ $? = $2 ]'),
      at === 0 ? `sed -i.old '${moves.join(';')}' obpe.yaml` : '',
      `echo; echo '${MARK}'`,
    ].join('\n'),
  ).join('\n');

  const shell = spawn('bash', ['-ec', `exec 2>&1; trap 'kill $(jobs -p) 2>/dev/null || true' EXIT\n${script}`], {
    cwd: folder,
    env: { ...process.env, PATH: `${folder}/bin:${process.env.PATH}`, no_proxy: '*' },
    stdio: ['ignore', 'pipe', 'ignore'],
    timeout: 280_000,
  });
  let printed = '';
  shell.stdout.on('data', (text) => (printed += text));
  const [code] = await once(shell, 'close');
  rmSync(folder, { recursive: true });

  expect({ code, printed: code === 0 || printed }).toEqual({ code: 0, printed: true });
  const blocks = printed.split(MARK);
  expect(STEPS.filter(({ output }) => output).length).toBeGreaterThan(5);
  for (const [at, { output }] of STEPS.entries()) expect(blocks[at]).toMatch(pattern(output));
}, 300_000);
