import { findAssignments } from './assignments.ts';
import { findKeyBodies } from './key-bodies.ts';
import { findByRules, NO_ESCAPE, type Rule, type Span } from './pattern-rule.ts';

/** Keys, tokens and passwords. */
export function findSecrets(text: string): Span[] {
  return findByRules(SECRET_RULES, text).concat(findAssignments(text), findKeyBodies(text));
}

const SECRET_RULES: readonly Rule[] = [
  // AWS, Google and Atlassian.
  { anchor: 'A', shape: /A(?:KIA|SIA|BIA|CCA)[A-Z\d]{16}(?![A-Z\d])|AIza[\w-]{35}|ATATT[\w=-]{20}[\w=-]*/y },
  // GitHub, Stripe, npm and Hugging Face.
  { anchor: '_', shape: /(?<=(?<head>gh[pousr]|github_pat|[sr]k_(?:live|test)|whsec|npm|\bhf))_[A-Za-z\d]{16}\w*/y },
  // Slack, GitLab, Google OAuth, OpenAI and Anthropic.
  {
    anchor: '-',
    shape: new RegExp(
      String.raw`(?<=(?<head>xox[a-z]|xapp|glpat|GOCSPX|(?<![A-Za-z\d]${NO_ESCAPE})sk))-(?=[\w-]{0,40}[A-Z\d])[\w-]{16}[\w-]*`,
      'y',
    ),
  },
  { anchor: '9.', shape: /(?<=(?<head>ya2))9\.[\w.-]{20}[\w.-]*/y },
  // A JSON Web Token, signed or encrypted.
  {
    anchor: 'J',
    shape: new RegExp(
      String.raw`(?<=(?<![\w-]${NO_ESCAPE})(?<head>ey))J[\w-]{8}[\w-]*\.[\w-]*\.[\w-]*(?:\.[\w-]+\.[\w-]+)?`,
      'y',
    ),
  },
  // A key that was cut off before its last line runs to the end of the text.
  {
    anchor: '-----BEGIN ',
    shape: /-----BEGIN [A-Z\d ]{0,32}PRIVATE KEY(?: BLOCK)?-----.*?(?:-----END [A-Z\d ]{1,64}-----|$)/sy,
  },
  { shape: /(?<label>[Bb]earer {1,4})(?=[\w.~+/-]{0,19}\d|[\w.~+/-]{20})[\w.~+/-]{7}[\w.~+/-]*[\w~+/-]=*/g },
  // The password in a URL, the path of a Slack webhook, and the value of an `Authorization` header.
  { anchor: '://', shape: /(?<label>:\/\/[^\s:/]{0,256}:(?!\d{1,5}[?#]))[^\s/]{1,1024}(?=@)/y },
  { anchor: '://', shape: /(?<label>:\/\/hooks\.slack\.com\/[a-z]{1,16}\/)[\w/]{20}[\w/]*/y },
  {
    anchor: ':',
    shape: /(?<=authorization["']?)(?<label>: {0,4}["']?(?:basic|bearer|token) {1,4})[\w.~+/-]+=*/iy,
  },
];
