import { randomBytes } from 'node:crypto';
import { mkdtempSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import { stringify } from 'yaml';
import type { BackendAddress } from '../config/upstream.ts';
import { featureActions } from '../connector/features.ts';
import { importMcp, type McpDraft } from './import/mcp.ts';
import { STARTERS } from './init.ts';

export const UPSTREAM = 'tools';
export const TOKEN_FILE = 'secrets/approver';

const PRINCIPALS = `version: 1
principals:
  agent: # every caller, as \`identity\` in obpe.yaml says
    clearance: confidential
`;

const ONE_FOLDER = `// To keep every tool to one folder:
// @id("one_folder") @hint("Use only /data/work.")
// forbid (principal, action, resource) when { context.input has path }
// unless { context.input.path == "/data/work" || context.input.path like "/data/work/*" };`;

/** A working site for an MCP server, by path: reads pass with secrets masked, and all else is held. */
export async function mcpStarter(address: BackendAddress): Promise<{ files: Map<string, string>; draft: McpDraft }> {
  // A command that works only in the current folder must fail now, and not at the first call.
  const folder = mkdtempSync(join(tmpdir(), 'obpe-init-'));
  const draft = await importMcp('url' in address ? address : { ...address, folder }, 'ready').finally(() =>
    rmSync(folder, { recursive: true, force: true }),
  );
  const files = new Map([
    ['obpe.yaml', configFor(address)],
    [`${UPSTREAM}.yaml`, draft.yaml],
    ['principals.yaml', PRINCIPALS],
    [`policies/owner/${UPSTREAM}.cedar`, policyFor(draft)],
    ['policies/owner/_approvals.cedar', readFileSync(join(STARTERS, 'owner/_approvals.cedar'), 'utf8')],
    [TOKEN_FILE, `${randomBytes(32).toString('base64url')}\n`],
    ['.gitignore', 'secrets/\naudit.jsonl\nobpe.db*\n'],
  ]);
  return { files, draft };
}

function configFor(address: BackendAddress): string {
  const keys = Object.entries(serverKeys(address)).filter(([, value]) => value !== undefined);
  const flow = (value: unknown): string =>
    stringify(value, { collectionStyle: 'flow', lineWidth: 0, blockQuote: false });
  return `version: 1
listen: 127.0.0.1:8080 # the agent calls http://127.0.0.1:8080/${UPSTREAM}
admin: 127.0.0.1:9090 # /healthz, /readyz and /metrics
identity: { static: agent }
principals: principals.yaml
policies: { owner: policies/owner }
upstreams:
  ${UPSTREAM}:
    connector: ./${UPSTREAM}.yaml
${keys.map(([key, value]) => `    ${key}: ${flow(value).trim().replaceAll('\n', '\n    ')}\n`).join('')}store: sqlite:obpe.db # held calls
audit: audit.jsonl

# Keep this folder out of the agent's reach: whoever has the token can approve a held call.
approvals:
  listen: 127.0.0.1:8081
  tokens:
    owner: { file: ${TOKEN_FILE}, groups: [owners] }
`;
}

function serverKeys(address: BackendAddress): object {
  if (!('url' in address))
    return { command: address.command, env: Object.keys(address.env ?? {}).length > 0 ? address.env : undefined };
  const { header, source } = address.credential ?? {};
  const secret = source && 'file' in source ? { file: resolve(source.file) } : source;
  return { url: address.url.href, credential: secret && { header, ...secret } };
}

function policyFor({ features, readsPaths }: McpDraft): string {
  const reads = new Set(['get', ...[...featureActions(features).values()].flat()]);
  const list = [...reads].map((action) => `Action::"${action}"`).join(', ');
  const rules = [
    `// Every call is permitted, within the two rules below. No mask can read an image or another binary file.
@id("all_tools") permit (principal, action, resource);
@id("binary_files") permit (principal, action == Action::"download", resource);`,
    `// Secrets are masked in all text that returns. You can add: email, phone, card, ssn.
@id("mask_secrets") @restrict_only @pattern_mask_fields("text") @pattern_mask_rules("secrets")
permit (principal, action, resource);`,
    `// Only reads pass at once. Any other call waits for someone in \`owners\`, unless you add its action here.
// A tool is a \`get\` if the server says that it only reads: check that in ${UPSTREAM}.yaml.
@id("hold_the_rest") @restrict_only @approver("owners") @reason("This tool may change something.")
permit (principal, action, resource)
unless { action in [${list}] };`,
  ];
  if (readsPaths) rules.push(ONE_FOLDER);
  return `${rules.join('\n\n')}\n`;
}
