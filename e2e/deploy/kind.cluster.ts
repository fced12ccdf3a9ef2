import { execFileSync } from 'node:child_process';
import { shapedCalls } from './testing/shaped-calls.ts';

function node(deployment: string, script: string) {
  const args = ['exec', `deployment/demo-obpe-${deployment}`, '--', 'node', '--input-type=module', '-e', script];
  return JSON.parse(execFileSync('kubectl', args, { encoding: 'utf8' }));
}

shapedCalls({
  asAgent: (script) => node('agent', script),
  journal: () => node('mock-jira', `console.log(await (await fetch('http://127.0.0.1:18090/__journal')).text())`),
});
