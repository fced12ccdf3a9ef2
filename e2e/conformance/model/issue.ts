/** A Jira issue as policy sees it. An unset field is `""`, `[]` or 0. */
export interface Issue {
  readonly project: string;
  readonly issuetype: string;
  readonly status: string;
  readonly priority: string;
  readonly security: string;
  readonly assignee: string;
  readonly assignee_email: string;
  readonly reporter: string;
  readonly labels: readonly string[];
  readonly story_points: number;
  readonly summary: string;
  readonly description: string;
  readonly comments: readonly string[];
}

export type Field = keyof Issue;
export type Changes = Partial<Issue>;
export type Row = Issue & { readonly key: string };

export const UNSET: Issue = {
  project: '',
  issuetype: '',
  status: '',
  priority: '',
  security: '',
  assignee: '',
  assignee_email: '',
  reporter: '',
  labels: [],
  story_points: 0,
  summary: '',
  description: '',
  comments: [],
};

export const fieldsOf = (values: Changes) => Object.keys(values) as Field[];

export const FIELDS = fieldsOf(UNSET);

export const CLEARANCES = ['public', 'internal', 'confidential', 'restricted', 'secret'] as const;
export type Clearance = (typeof CLEARANCES)[number];

export const sensitivityOf = (field: Field): Clearance => (field === 'assignee_email' ? 'confidential' : 'internal');

export const WRITE_CLEARANCES = ['low', 'medium', 'high'] as const;
export type WriteClearance = (typeof WRITE_CLEARANCES)[number];

/** Any other field is `low`. */
export const WRITE_SENSITIVITY: { [Name in Field]?: WriteClearance } = { labels: 'medium', description: 'high' };

/** Groups that overlap without nesting, so that a wrong meet shows. */
export const FIELD_GROUPS = {
  board: ['project', 'issuetype', 'status', 'priority', 'summary', 'labels', 'story_points'],
  people: ['project', 'summary', 'assignee', 'assignee_email', 'reporter'],
  prose: ['summary', 'description', 'comments', 'status', 'assignee'],
  most: FIELDS.filter((field) => field !== 'security'),
} satisfies Record<string, Field[]>;

export const WRITE_GROUPS = {
  filing: ['project', 'issuetype', 'summary', 'description', 'priority', 'story_points'],
  planning: ['priority', 'labels', 'story_points', 'assignee', 'status'],
  talking: ['comments', 'status', 'summary', 'description', 'labels'],
} satisfies Record<string, Field[]>;

/** The fields whose omission would change what a call means. */
export const REQUIRED: Field[] = ['project', 'issuetype', 'summary', 'status'];

/** The one sensitive value of each category that generated text can hold. */
export const SAMPLES = {
  secrets: 'AKIAIOSFODNN7EXAMPLE',
  email: 'dana.reyes@example.com',
  ssn: '123-45-6789',
};

export const REDACTED = '[REDACTED]';

export const emailOf = (account: string) => account && `${account}@people.example`;
