/** The backend's issues, each made from its number, and what the policy in `site.ts` must leave of each. */

export const PROXY_HOST = 'obpe.test';

const WORDS = (
  'the a of to in when after before request worker queue retry timeout cache deploy rollback customer reports that ' +
  'fails slow again since Tuesday API gateway invoice export Android login page returns error: 502 v2.14 (staging) ' +
  'follow-up read-only job_id limit=50 and we see it on every third attempt, only. See https://wiki.example.com/ops'
).split(' ');

const SENSITIVE = [
  ['secrets', (n) => `AKIA${String(n).padStart(8, '0')}EXAMPLEQ`],
  ['email', (n) => `customer${n}@example.org`],
  ['phone', (n) => `+1 415 555 01${String(n % 100).padStart(2, '0')}`],
  ['card', () => '4111 1111 1111 1111'],
  ['ssn', (n) => `123-45-${1000 + (n % 9000)}`],
] as const;

const STATUSES = ['To Do', 'In Progress', 'In Review'];
const PRIORITIES = ['High', 'Medium', 'Low'];

/** Text that looks like a ticket's, the same for the same seed. */
export function prose(seed: number, length: number): string {
  const words = [];
  for (let state = seed + 1, used = 0; used < length; used += words.at(-1).length + 1) {
    state = (Math.imul(state, 1_664_525) + 1_013_904_223) >>> 0;
    words.push(WORDS[(state >>> 8) % WORDS.length]);
  }
  return words.join(' ');
}

/** One description in ten holds a value that a pattern finds. */
function description(n: number, masked: boolean, length: number): string {
  if (n % 10 !== 0) return prose(n, length);
  const [category, value] = SENSITIVE[(n / 10) % SENSITIVE.length];
  return `${prose(n, length / 2)} was ${masked ? `[REDACTED:${category}]` : value(n)} then ${prose(-n, length / 2)}`;
}

/** The same text as Jira's API 3 has it, in two paragraphs. */
function richText(text: string): object {
  const middle = text.indexOf(' ', 40);
  const paragraph = (part) => ({ type: 'paragraph', content: [{ type: 'text', text: part }] });
  return { type: 'doc', version: 1, content: [text.slice(0, middle), text.slice(middle + 1)].map(paragraph) };
}

function record(n: number, version: number, shown: boolean) {
  const user = (id) => ({
    accountId: `u-${id}`,
    displayName: `User ${id}`,
    ...(!shown && { emailAddress: `user${id}@corp.example` }),
  });
  const day = `2026-03-${String(1 + (n % 28)).padStart(2, '0')}`;
  const text = description(n, shown, version === 3 ? 200 : 340);
  return {
    id: String(n),
    key: `ENG-${n}`,
    self: `${shown ? `http://${PROXY_HOST}/jira` : 'https://jira.example.com'}/rest/api/${version}/issue/${n}`,
    fields: {
      project: { id: '10000', key: 'ENG', name: 'Engineering' },
      issuetype: { id: '10001', name: 'Bug' },
      summary: prose(n * 7, 40),
      status: { id: String(n % 3), name: STATUSES[n % 3] },
      priority: { id: String(n % 3), name: PRIORITIES[n % 3] },
      security: null,
      assignee: user(n % 50),
      reporter: shown ? { accountId: '[REDACTED]' } : user(n % 31),
      labels: [`sprint-${n % 40}`],
      created: `${day}T09:15:00.000+0000`,
      updated: `${day}T16:40:00.000+0000`,
      description: version === 3 ? richText(text) : text,
      ...(!shown && { customfield_10050: 'undeclared' }),
    },
  };
}

/** An issue as the backend has it: about 1 KB. */
export function stored(n: number, version = 2) {
  return record(n, version, false);
}

/** The same issue as the agent must get it. */
export function shown(n: number, version = 2) {
  return record(n, version, true);
}

/** Ordinary text, and for each category a text that keeps starting a match that then fails. */
export const LONG_TEXTS = {
  PROSE: `${prose(0, 5000)} `,
  SECRETS: ':',
  EMAIL: 'a@',
  PHONE: '+',
  CARD: '4111 1111 1111 1112 ',
  SSN: '123-45-6789-',
};

/** An issue whose description is this many KB of one of those texts, and then a key to mask. */
export function withLongText(name: string, kilobytes: number) {
  const issue = stored(1);
  const text = ''.padEnd(kilobytes * 1000, LONG_TEXTS[name]);
  return { ...issue, fields: { ...issue.fields, description: `${text}\n${SENSITIVE[0][1](1)}` } };
}

/** The numbers of the visible issues on a page. */
export function numbersOn(page: number, size = 100): number[] {
  return Array.from({ length: size }, (_, index) => 1 + page * size + index);
}

/** A page as the backend sends it. Two more rows are among the visible ones, for the row test to drop. */
export function storedPage(page: number, version = 2, size = 100) {
  const hidden = (fields) => {
    const issue = stored(900_000 + page, version);
    return { ...issue, fields: { ...issue.fields, ...fields } };
  };
  const issues = numbersOn(page, size).map((n) => stored(n, version));
  issues.splice(3, 0, hidden({ security: { id: '1', name: 'Staff' } }));
  issues.splice(7, 0, hidden({ project: { id: '10009', key: 'HR', name: 'People' }, assignee: null }));
  return { issues, isLast: true };
}

/** Text that is in the backend's records and in no shaped one. */
export const UNSHAPED = /@corp\.example|undeclared|EXAMPLEQ|@example\.org|"Staff"|"HR"/;
