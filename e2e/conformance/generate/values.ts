import fc from 'fast-check';

/** Few values of each kind, so that rules, records and calls often meet on one. */
export const VALUES = {
  project: ['ENG', 'OPS', 'SEC'],
  issuetype: ['Bug', 'Task'],
  status: ['To Do', 'In Progress', 'Done'],
  priority: ['Highest', 'High', 'Low'],
  security: ['Restricted', 'Internal'],
  assignee: ['u-lead', 'u-1', 'u-2'],
  reporter: ['u-lead', 'u-1', 'u-2'],
};
export type Choice = keyof typeof VALUES;

export const LABELS = ['backend', 'customer', 'deploy'];
export const AGENTS = ['triage-bot', 'report-bot'];

export const oneOf = <T>(values: readonly T[]) => fc.constantFrom(...values);

export const someOf = <T>(values: readonly T[], minLength = 1, maxLength = values.length) =>
  fc.shuffledSubarray([...values], { minLength, maxLength });

export const weighted = <T>(...choices: [number, fc.Arbitrary<T>][]) =>
  fc.oneof(...choices.map(([weight, arbitrary]) => ({ weight, arbitrary })));

/** A value in `percent` of cases, and otherwise undefined. */
export const sometimes = <T>(percent: number, arbitrary: fc.Arbitrary<T>) =>
  weighted<T | undefined>([100 - percent, fc.constant(undefined)], [percent, arbitrary]);

/** A record without the keys whose value came out undefined. */
export const sparse = <T>(model: { [Key in keyof T]: fc.Arbitrary<T[Key]> }) =>
  fc
    .record(model)
    .map((record) => Object.fromEntries(Object.entries(record).filter(([, value]) => value !== undefined)) as T);

export const points = oneOf([1, 3, 5, 8, 13]);
export const label = oneOf(LABELS);
