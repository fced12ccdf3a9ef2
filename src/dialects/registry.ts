import { a2a } from './a2a/dialect.ts';
import type { DialectDefinition } from './dialect.ts';
import { jira } from './jira/dialect.ts';
import { mcp } from './mcp/dialect.ts';
import { rest } from './rest/dialect.ts';
import { servicenow } from './servicenow/dialect.ts';

/** By the name that a connector gives as `dialect`. */
export const DIALECTS: Readonly<Record<string, DialectDefinition>> = { a2a, jira, mcp, rest, servicenow };
