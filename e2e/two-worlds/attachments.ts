// Attachments, on Jira and ServiceNow. The worlds differ in the files of hidden records, in hidden files, and in masked spans.
import { createJiraMock } from '../../src/mocks/jira/index.ts';
import { createServiceNowMock } from '../../src/mocks/servicenow/index.ts';
import { fileCells } from '../../src/mocks/servicenow/attachment-api.ts';
import { sysId } from '../../src/mocks/servicenow/model.ts';
import { linked, target, type Backend, type Step } from './backend.ts';
import { RuleWriter, type Tiers } from './cedar.ts';
import type { Dice } from './dice.ts';
import type { BundleOptions } from './rules.ts';
import { needle, prose, SECRETS, withOtherSecrets } from './texts.ts';

/** Records 1 to 3 are visible, 4 and 5 hidden, and 6 missing. */
const [VISIBLE, RECORDS] = [3, 6];
const FILES = 10;
/** A file that both worlds have. Without it, the id of a new one would show hidden ones. */
const NEWEST = { number: 99, record: 1, name: 'newest.txt', type: 'text/plain', bytes: Buffer.from('newest') };
const READ = ['list', 'get'];

interface Rules extends Tiers {
  readonly categories: readonly string[];
  readonly hidesTables: boolean;
}

interface File {
  readonly number: number;
  readonly record: number;
  readonly name: string;
  readonly type: string;
  readonly bytes: Buffer;
}

/** What a connector calls the things that the rules name. */
interface Names {
  readonly parent: string;
  readonly hiddenParent: string;
  readonly type: string;
}

function rollRules(names: Names, dice: Dice, { writes, holds }: BundleOptions): [Rules] {
  const [parent, files] = [new RuleWriter(names.parent, dice), new RuleWriter('Attachment', dice)];
  const [ofParent, own] = [dice.some(Object.keys(SECRETS), 0.6), dice.some(Object.keys(SECRETS), 0.2)];
  const masks = (fields: string, categories: string[]) =>
    categories.length > 0 ? { pattern_mask_fields: fields, pattern_mask_rules: categories.join() } : {};
  parent.grant([...READ, 'comment'], masks(dice.pick(['description', 'comments']), ofParent));
  parent.forbid(READ, [{ cedar: names.hiddenParent }]);
  const name = names.parent === 'Issue' ? 'filename' : 'file_name';
  files.grant([...READ, ...(writes ? ['create', 'delete'] : [])], masks(`${name},text`, own));
  if (dice.chance(0.5)) files.grant(['download']);
  const hidesTables = dice.chance(0.5);
  if (hidesTables) files.forbid(READ, [{ cedar: `resource.${names.type} == "text/csv"` }]);
  if (holds) files.hold(writes ? ['create', 'delete'] : ['download'], []);
  const [owner, agent] = [
    [...parent.owner, ...files.owner],
    [...parent.agent, ...files.agent],
  ];
  return [{ owner, agent, categories: [...ofParent, ...own], hidesTables }];
}

function rollFiles({ categories, hidesTables }: Rules, dice: Dice): File[][] {
  const worlds: File[][] = [[], []];
  for (let number = 1; number <= FILES; number++) {
    const isShared = dice.chance(0.6);
    const encode = dice.pick([
      (text: string) => Buffer.from(text),
      (text: string) => Buffer.from(`\ufeff${text}`, 'utf16le'),
    ]);
    const shared = { number, record: dice.int(1, VISIBLE), name: `${prose(dice)} log`, text: prose(dice) };
    const isImage = dice.chance(0.25);
    for (const files of worlds) {
      const vary = (text: string): string => withOtherSecrets(text, categories, dice);
      const bytes = isImage ? Buffer.from([0x89, 0, number]) : encode(vary(shared.text));
      if (isShared) files.push({ ...shared, name: vary(shared.name), type: 'text/plain', bytes });
      else if (dice.chance(0.6)) {
        const isTable = hidesTables && dice.chance(0.5);
        const record = isTable ? dice.int(1, VISIBLE) : dice.int(VISIBLE + 1, RECORDS - 1);
        const type = isTable ? 'text/csv' : 'text/plain';
        files.push({ number, record, name: prose(dice), type, bytes: dice.pick([bytes, encode(prose(dice))]) });
      }
    }
  }
  return worlds.map((files) => [...files, NEWEST]);
}

const get = (path: string, given = {}): Step => ({ method: 'GET', path: target(path, given) });
const records = (): number[] => Array.from({ length: RECORDS - 1 }, (_, index) => index + 1);

/** Data Center, whose own links hold the file's name. The agent's routes are the same on Cloud. */
export function jiraAttachments(): Backend<[Rules]> {
  const api = '/rest/api/2';
  const keyOf = (record: number): string => `${record <= VISIBLE ? 'ENG' : 'HR'}-${record}`;
  const anyKey = (dice: Dice): string => keyOf(dice.int(1, RECORDS));
  const anyFile = (dice: Dice, route = ''): string =>
    target(`${api}/attachment/${route}${60_000 + dice.int(1, FILES)}`, { issue: dice.maybe(0.3, () => anyKey(dice)) });
  const listing = (key: string): Step => get(`${api}/issue/${key}`, { fields: 'attachment' });
  const search = (jql: string): Step => get(`${api}/search`, { jql: `${jql} ORDER BY key`, fields: 'attachment' });
  const names = { parent: 'Issue', hiddenParent: 'resource.project == "HR"', type: 'mime_type' };
  return {
    name: 'jira-attachments',
    connector: { version: 1, extends: 'jira' },
    mock: () => createJiraMock({ deployment: 'datacenter', data: { issues: [] } }),
    rules: (dice, options) => rollRules(names, dice, options),
    worlds: ([rules], dice) => ({
      worlds: rollFiles(rules, dice).map((files) => ({
        issues: records().map((record) => ({
          ...{ id: String(10_000 + record), key: keyOf(record), project: keyOf(record).split('-')[0] },
          ...{ summary: 'Files', issuetype: 'Task', status: 'To Do' },
          attachments: files
            .filter((file) => file.record === record)
            .map(({ number, name, type, bytes }) => ({
              id: String(60_000 + number),
              filename: name,
              mimeType: type,
              base64: bytes.toString('base64'),
            })),
        })),
      })),
    }),
    read: (dice) =>
      dice.either(
        () => listing(anyKey(dice)),
        () => search(dice.pick(['summary ~ files', 'attachments IS NOT EMPTY', 'attachments IS EMPTY'])),
        () => get(anyFile(dice)),
        () => ({ ...get(anyFile(dice, 'content/')), kind: 'content' }),
        () => ({ ...get(anyFile(dice, 'content/')), kind: 'content', headers: { range: 'bytes=3-9' } }),
      ),
    write(dice) {
      const key = anyKey(dice);
      const body = `--b\r\nContent-Disposition: form-data; name="file"; filename="new.txt"\r\n\r\n${prose(dice)}\r\n--b--`;
      const headers = { 'content-type': 'multipart/form-data; boundary=b' };
      const upload = { method: 'POST', path: `${api}/issue/${key}/attachments`, body, headers };
      return [dice.pick([upload, { method: 'DELETE', path: anyFile(dice) }]), listing(key)];
    },
  };
}

const anyIncident = (dice: Dice): string => sysId('incident', dice.int(1, RECORDS));
const anyAttachment = (dice: Dice): string => sysId('sys_attachment', dice.int(1, FILES));

function attachmentQuery(dice: Dice): string {
  const condition = dice.pick([
    'table_name=incident',
    `table_sys_id=${anyIncident(dice)}`,
    `file_nameLIKE${needle(dice)}`,
    `size_bytes>${dice.int(5, 40)}`,
    'content_type=text/csv',
  ]);
  return condition + dice.pick(['', '', '^ORDERBYfile_name', '^ORDERBYDESCsize_bytes']);
}

export const serviceNowAttachments: Backend<[Rules]> = {
  name: 'servicenow-attachments',
  connector: { version: 1, extends: 'servicenow' },
  mock: () => createServiceNowMock(),
  rules: (dice, options) =>
    rollRules({ parent: 'Incident', hiddenParent: 'resource.category == "hr"', type: 'content_type' }, dice, options),
  worlds: ([rules], dice) => ({
    worlds: rollFiles(rules, dice).map((files) => ({
      incident: records().map((record) => ({
        sys_id: sysId('incident', record),
        number: `INC${record}`,
        category: record <= VISIBLE ? 'network' : 'hr',
      })),
      sys_attachment: files.map(({ number, record, name, type, bytes }) => ({
        ...{ sys_id: sysId('sys_attachment', number), file_name: name, content_type: type },
        ...{ table_name: 'incident', table_sys_id: sysId('incident', record), ...fileCells(bytes) },
      })),
    })),
  }),
  read(dice) {
    const api = `/api/now/${dice.pick(['attachment', 'v1/attachment', 'table/sys_attachment'])}`;
    const page = { sysparm_limit: dice.pick([1, 2, 50]), sysparm_offset: dice.maybe(0.3, () => dice.int(1, 4)) };
    return dice.either(
      () => linked(target(api, { sysparm_query: attachmentQuery(dice), ...page })),
      () => get(`${api}/${anyAttachment(dice)}`),
      () => get('/api/now/stats/sys_attachment', { sysparm_query: attachmentQuery(dice), sysparm_count: true }),
      () => ({ ...get(`/api/now/attachment/${anyAttachment(dice)}/file`), kind: 'content' }),
    );
  },
  write(dice) {
    const parent = { table_name: 'incident', table_sys_id: anyIncident(dice) };
    const path = target('/api/now/attachment/file', { ...parent, file_name: 'new.txt' });
    const upload = { method: 'POST', path, body: prose(dice), headers: { 'content-type': 'text/plain' } };
    const removal = { method: 'DELETE', path: `/api/now/attachment/${anyAttachment(dice)}` };
    return [dice.pick([upload, removal]), get('/api/now/attachment', parent)];
  },
};
