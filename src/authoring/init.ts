import { existsSync, mkdirSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { isMap, isScalar, parseDocument, visit } from 'yaml';
import { parseConfig } from '../config/load.ts';
import { PACKAGE_ROOT } from '../config/package-root.ts';
import { unwritable } from '../config/text-file.ts';
import { LoadError, quoted } from '../connector/problem.ts';
import { named } from './policy-set.ts';

export const STARTERS = join(PACKAGE_ROOT, 'policies');

/** Where the tutorial runs `obpe mock`. */
export const MOCK_URL = 'http://127.0.0.1:9000';

/** The shipped connectors that have a starter policy. */
export function starters(): string[] {
  return ['tests', 'extension-tests']
    .flatMap((folder) => readdirSync(join(STARTERS, folder)))
    .map((name) => basename(name, '.yaml'));
}

/** A working site for a shipped connector, by path. Its policy and tests are the shipped ones. */
export function starterFiles(connector: string, url: string): Map<string, string> {
  named('connector', connector, new Map(starters().map((name) => [name, name])));
  const read = (path: string): string => readFileSync(join(STARTERS, path), 'utf8');
  // A connector that extends another starts with that one's rules, for the resources that its operations name.
  const source = read(`../connectors/${connector}.yaml`);
  const declared = parseDocument(source);
  const base = String(declared.get('extends') ?? connector);
  // These answer a held call in a message of their own protocol, whatever `hold_status` is.
  const hasHoldStatus = !['mcp', 'a2a'].includes(String(declared.get('dialect')));
  const rulesIn = (path: string): string =>
    base === connector || path.includes('/_') ? read(path) : onlyFor(source, read(path));
  const policies = ['owner', 'agents'].flatMap((tier) =>
    readdirSync(join(STARTERS, tier))
      .filter((name) => name.split('.').includes(base) || name === '_approvals.cedar')
      .map(
        (name) =>
          [`policies/${tier}/${name.replace(`${base}.`, `${connector}.`)}`, rulesIn(`${tier}/${name}`)] as const,
      ),
  );
  // The attribute that "me" stands for in a query.
  const me = base === 'servicenow' ? 'principal.servicenow_user_id' : '';
  const hasAgents = policies.some(([path]) => path.startsWith('policies/agents/'));
  return new Map([
    ['obpe.yaml', configFor(connector, url, { hasAgents, hasHoldStatus })],
    [
      'principals.yaml',
      withAttributesOf([me, ...policies.map(([, text]) => text)].join('\n'), read('principals.yaml')),
    ],
    ...policies,
    [`tests/${connector}.yaml`, read(`${base === connector ? 'tests' : 'extension-tests'}/${connector}.yaml`)],
  ]);
}

/** In a starter policy, each rule is one paragraph. */
function onlyFor(connector: string, policy: string): string {
  const applies = (rule: string): boolean =>
    connector.includes(`resource: ${/resource is (\w+)/.exec(rule)?.[1] ?? ''}`);
  return `${policy.trimEnd().split('\n\n').filter(applies).join('\n\n')}\n`;
}

function configFor(
  connector: string,
  url: string,
  { hasAgents, hasHoldStatus }: { hasAgents: boolean; hasHoldStatus: boolean },
): string {
  const holdStatus = '    hold_status: 409 # a held call is an error, since most clients report a 202 as done\n';
  const text = `version: 1
listen: 127.0.0.1:8080 # where the agent calls
admin: 127.0.0.1:9090 # /healthz, /readyz and /metrics
identity: { static: triage-bot }
principals: principals.yaml
policies:
  owner: policies/owner
  ${hasAgents ? '' : '# '}agents: policies/agents
upstreams:
  ${connector}:
    connector: ${connector}
    url: ${JSON.stringify(url)}
    credential: { env: BACKEND_AUTHORIZATION } # the whole value of the header, such as "Bearer ..."
${hasHoldStatus ? holdStatus : ''}audit: audit.jsonl

# A deferred call waits until someone in the group that its rule names approves it.
# approvals:
#   listen: 127.0.0.1:8081
#   tokens: # name each holder as on_behalf_of would: nobody approves a call made for them
#     on-call@example.com: { groups: [on_call_lead], env: LEAD_TOKEN }
`;
  try {
    parseConfig({ file: 'obpe.yaml', text });
  } catch (cause) {
    throw new Error('--url must be an http or https URL with no user, password, query or fragment', { cause });
  }
  return text;
}

/** The starter principal has the attributes of every starter policy. This keeps those that one policy reads. */
function withAttributesOf(policy: string, principals: string): string {
  const document = parseDocument(principals);
  visit(document, {
    Pair(_, { key, value }) {
      if (!isScalar(key) || key.value !== 'attributes' || !isMap(value)) return;
      // `myself` and `currentUser()` mean `account_id`.
      value.items = value.items.filter((item) =>
        `principal.account_id ${policy}`.includes(`principal.${String(item.key)}`),
      );
    },
  });
  return document.toString({ flowCollectionPadding: false, lineWidth: 120 });
}

/** Writes all of the files or, if one is there already, none. */
export function writeNew(folder: string, files: ReadonlyMap<string, string>): void {
  const taken = [...files.keys()].filter((name) => existsSync(join(folder, name)));
  if (taken.length > 0)
    throw new LoadError([{ file: folder, message: `already has ${quoted(taken)}`, help: 'choose a new folder' }]);
  for (const [name, text] of files) {
    const file = join(folder, name);
    try {
      mkdirSync(dirname(file), { recursive: true });
      writeFileSync(file, text, { flag: 'wx', mode: name.startsWith('secrets/') ? 0o600 : 0o666 });
    } catch (error) {
      throw unwritable(file, error);
    }
  }
}
