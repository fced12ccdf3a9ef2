import type { DialectDefinition } from './dialect.ts';
import { jira } from './jira/dialect.ts';

/** By the name that a connector gives as `dialect`. */
export const DIALECTS: Readonly<Record<string, DialectDefinition>> = { jira };
