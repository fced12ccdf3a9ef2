import { QUESTION_KINDS } from '../../call/mcp.ts';
import type { BackendAddress } from '../../config/upstream.ts';
import { LoadError } from '../../connector/problem.ts';
import type { JsonObject } from '../../shape/json.ts';
import type { ServerDescription } from '../../upstream/mcp/handshake.ts';
import { withServer } from '../../upstream/mcp/standalone.ts';
import type { Catalog } from '../../upstream/mcp/tools.ts';
import { Fault } from '../../wire/fault.ts';
import { oneLine, printDraft, type Draft } from './draft.ts';
import { draftFeatures } from './mcp-features.ts';
import { draftTools, type DraftStyle } from './mcp-tools.ts';

const COMMENT = [
  "Made from an MCP server's list of tools. Review it:",
  '- A tool has `action: get` only because the server says that it is read-only, and nothing checks that. A `get` is sent',
  '  at once, so it must change nothing.',
  '- Delete the tools that agents do not need. `pin` withholds a tool once its text or its schemas change.',
  '- The inputs `path`, `file`, `url` and `email` are guessed from names. Check each, and add any that is missing.',
  "- `errors: show` returns a tool's own error, with patterns masked. Remove it where an error can quote hidden data.",
];
const TO_REVIEW = [
  '- Lower the sensitivity of each field that agents may read or write. A pattern mask on `text` covers a whole result.',
  '- For rules on single records, give their tools one resource, make lists of those that find them, and mark the',
  '  argument that `identifies` one.',
];
/** An answer to a server's question cannot wait for approval, so a first policy has no place for these. */
const QUESTIONS: readonly string[] = QUESTION_KINDS;

export interface McpDraft extends Draft {
  /** By tool. */
  readonly actions: ReadonlyMap<string, string>;
  readonly features: readonly string[];
  /** Some tool has the input `path`. */
  readonly readsPaths: boolean;
}

/** A connector for the `mcp` dialect that carries all of each tool's result. It calls no tool. */
export async function importMcp(address: BackendAddress, style: DraftStyle): Promise<McpDraft> {
  const { catalog: usual, capabilities, instructions } = await askServer(address);
  const asking = capabilities['tools'] ? await toolsThatAsk(address, usual) : [];
  const catalog = new Map([...usual, ...(asking ?? [])]);
  const { resources, operations, remarks, notes } = draftTools(catalog, style);
  if (!asking) notes.push('the server gave no list to a client with sampling and elicitation, so tools may be missing');
  for (const [name] of asking?.filter(([one]) => Object.hasOwn(operations, one)) ?? [])
    notes.push(
      `the tool \`${name}\` is listed only once \`sampling\` or \`elicitation\` is in \`features\` and is permitted`,
    );
  if (catalog.size > 0 ? Object.keys(operations).length === 0 : !(capabilities['resources'] ?? capabilities['prompts']))
    throw new LoadError([{ file: nameOf(address), message: 'the server has no tool that can be imported' }]);
  const features = draftFeatures(capabilities).filter((one) => style === 'review' || !QUESTIONS.includes(one));
  const options = instructions ? { instructions } : undefined;
  if (options)
    remarks.push([
      ['options', 'instructions'],
      "The server's own words. Agents get this copy, whatever it says later.",
    ]);
  const comment = style === 'review' ? [...COMMENT, ...TO_REVIEW] : COMMENT;
  return {
    yaml: printDraft({ version: 1, dialect: 'mcp', features, options, operations, resources }, comment, remarks),
    notes: notes.map(oneLine),
    actions: new Map(Object.entries(operations).map(([name, { action }]) => [name, action])),
    features,
    readsPaths: Object.values(resources).some(({ inputs }) => inputs?.['path'] !== undefined),
  };
}

/** The tools that a server offers only to a client that can answer its questions. `undefined` if it fails to say. */
async function toolsThatAsk(address: BackendAddress, usual: Catalog): Promise<[string, JsonObject][] | undefined> {
  const capabilities = Object.fromEntries(QUESTION_KINDS.map((kind) => [kind, {}]));
  try {
    const all = await withServer(address, (session, backend) => session.listTools(backend), capabilities);
    return [...all].filter(([name]) => !usual.has(name));
  } catch (thrown) {
    if (thrown instanceof Fault) return undefined;
    throw thrown;
  }
}

async function askServer(address: BackendAddress): Promise<ServerDescription & { catalog: Catalog }> {
  try {
    return await withServer(address, async (session, backend) => {
      const server = await session.describe(backend);
      const { tools, resources, prompts } = server.capabilities;
      return { ...server, catalog: tools || !(resources ?? prompts) ? await session.listTools(backend) : new Map() };
    });
  } catch (thrown) {
    if (!(thrown instanceof Fault)) throw thrown;
    const help =
      'url' in address
        ? 'the URL must be an endpoint of MCP; if it needs a credential, give `--credential-file`'
        : 'run the command by hand to see its errors; it gets only the variables that `--env` names';
    throw new LoadError([{ file: nameOf(address), message: thrown.why ?? thrown.message, help }]);
  }
}

/** A query or an argument may hold a secret. */
function nameOf(address: BackendAddress): string {
  return 'url' in address ? address.url.origin + address.url.pathname : (address.command[0] ?? '');
}
