import { join } from 'node:path';
import { followPage } from '../testing/follow-page.ts';
import { npmPackages } from '../testing/npm.ts';

const SERVER = '@modelcontextprotocol/server-filesystem';

test('the commands of the MCP guide give what it shows', async () => {
  // This `npx` starts a pinned version of the real server, and fetches nothing.
  const main = join(npmPackages([`${SERVER}@2026.8.31`]), SERVER, 'dist/index.js');
  const npx = `[ "$1 $2" = '-y ${SERVER}' ] && shift 2 && exec '${process.execPath}' '${main}' "$@"`;
  expect(await followPage('docs/mcp-guide.md', { npx })).toBeGreaterThan(5);
}, 300_000);
