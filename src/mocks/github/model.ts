import { Refusal, type Call } from '../core/call.ts';
import type { GitHubData, GitHubIssue, GitHubRepository } from './data.ts';

/** A call, with the repository that its path names. */
export interface RepositoryCall extends Call<GitHubData> {
  readonly repository: GitHubRepository;
  /** The path below the repository. */
  readonly resource: string;
}

export const gitHubError = (status: number, message: string, errors?: object[]): Refusal =>
  new Refusal(status, { message, errors, documentation_url: 'https://docs.github.com/rest', status: String(status) });

export const notFound = (): Refusal => gitHubError(404, 'Not Found');

export const invalid = (field: string, value: unknown): Refusal =>
  gitHubError(422, 'Validation Failed', [
    { resource: 'Issue', field, value, code: value === undefined ? 'missing_field' : 'invalid' },
  ]);

/** How the change journal names an issue. */
export const issueName = (call: RepositoryCall, issue: GitHubIssue): string =>
  `${call.repository.full_name}#${issue.number}`;
