import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { runObpe } from '../testing/program.ts';

test.each(['mcp', 'mcp-atlassian', 'a2a'])('the starter site of `%s` passes its own tests', async (connector) => {
  const folder = mkdtempSync(join(tmpdir(), 'obpe-init-'));
  try {
    expect(await runObpe(['init', folder, '--connector', connector])).toMatchObject({ code: 0 });
    const { code, stdout, stderr } = await runObpe(['test', '--config', join(folder, 'obpe.yaml')]);
    expect(`${code} ${stdout}${stderr}`).toMatch(/^0 [^]*[36] passed/);
  } finally {
    rmSync(folder, { recursive: true });
  }
});
