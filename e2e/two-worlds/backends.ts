import { a2a } from './a2a.ts';
import { jiraAttachments, serviceNowAttachments } from './attachments.ts';
import type { Backend } from './backend.ts';
import { gitHub } from './github.ts';
import { jira } from './jira/index.ts';
import { jiraPlanning } from './jira/planning/index.ts';
import { library } from './library.ts';
import { jiraReferred } from './jira/planning/referred.ts';
import { mcp } from './mcp.ts';
import { notesMcp, notesRest } from './notes/index.ts';
import { serviceNow } from './servicenow/index.ts';

export const BACKENDS: readonly Backend[] = [
  jira('cloud'),
  jira('datacenter'),
  jiraPlanning('cloud'),
  jiraPlanning('datacenter'),
  jiraReferred('cloud'),
  jiraReferred('datacenter'),
  serviceNow,
  gitHub,
  mcp,
  library,
  notesRest,
  notesMcp,
  a2a,
  jiraAttachments(),
  serviceNowAttachments,
];
