import { LoadError } from '../../connector/problem.ts';
import { withServer } from '../../upstream/mcp/standalone.ts';
import type { Catalog } from '../../upstream/mcp/tools.ts';
import { Fault } from '../../wire/fault.ts';
import { backendUrl, type Credential } from './backend.ts';
import { oneLine, printDraft, type Draft } from './draft.ts';
import { draftTools } from './mcp-tools.ts';

const COMMENT = [
  "A draft, made from an MCP server's list of tools. Before you use it:",
  '- Delete the tools that agents do not need. Read the descriptions of the others: `pin` keeps them as they are now.',
  '- Check each action. A `get` or `list` is sent before policy has seen its result, so it must change nothing.',
  '- Give tools of the same records one resource, and mark the argument that `identifies` a record.',
  '- Lower the sensitivity of each field that agents may read or write.',
  '- Give each argument of a list its `role`, or narrow what it `reads`.',
];

/** A draft connector for the `mcp` dialect, with every field at the highest sensitivity. It calls no tool. */
export async function importMcp(address: string, credential: Credential): Promise<Draft> {
  const url = backendUrl(address);
  const path = url.pathname.length > 1 && url.pathname.endsWith('/') ? '/' : undefined;
  const { resources, operations, notes } = draftTools(await catalogOf(url, credential));
  if (Object.keys(operations).length === 0) {
    throw new LoadError([{ file: url.href, message: 'the server has no tool that can be imported' }]);
  }
  return {
    yaml: printDraft({ version: 1, dialect: 'mcp', options: path && { path }, resources, operations }, COMMENT),
    notes: notes.map(oneLine),
  };
}

async function catalogOf(url: URL, credential: Credential): Promise<Catalog> {
  try {
    return await withServer({ url, credential }, (session, backend) => session.listTools(backend));
  } catch (thrown) {
    if (!(thrown instanceof Fault)) throw thrown;
    const help = 'the URL must be an endpoint of Streamable HTTP; if it needs a credential, give `--credential-file`';
    throw new LoadError([{ file: url.href, message: thrown.why ?? thrown.message, help }]);
  }
}
