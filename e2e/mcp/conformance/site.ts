import { join } from 'node:path';
import { PACKAGE_ROOT } from '../../../src/config/package-root.ts';
import { runObpe } from '../../testing/program.ts';

export const FIXTURE_COMMAND = [process.execPath, join(PACKAGE_ROOT, 'e2e/mcp/conformance/fixture/stdio.mjs')];
const ALLOW_ALL = '@id("all") permit (principal, action, resource);';
/** An imported connector has every field at the highest sensitivity. */
export const CLEARED = { clearance: 'secret', write_clearance: 'high' };

/** What `obpe import mcp` prints for these arguments, unedited. */
export async function imported(...args) {
  const { code, stdout, stderr } = await runObpe(['import', 'mcp', ...args]);
  if (code !== 0) throw new Error(`the import failed:\n${stderr}`);
  return stdout;
}

/** For `startObpe`: these upstreams, each with this connector and a policy that allows everything. */
export function allowingAll(connector, upstreams) {
  const names = Object.keys(upstreams);
  const settings = (name) => ({ connector: './tools.yaml', credential: undefined, ...upstreams[name] });
  return {
    upstreams: Object.fromEntries(names.map((name) => [name, settings(name)])),
    files: {
      'tools.yaml': connector,
      'principals.yaml': { version: 1, principals: { bot: CLEARED } },
      ...Object.fromEntries(names.map((name) => [`owner/${name}.cedar`, ALLOW_ALL])),
    },
  };
}
