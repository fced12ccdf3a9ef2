// Takes each defence out in turn, and shows that the two-world property then finds a difference.
// Run: make two-worlds-defences
import { DEFENCES, differenceWithout } from './weaken.ts';

async function main(): Promise<void> {
  for (const defence of DEFENCES) {
    const difference = await differenceWithout(defence, 0);
    const verdict = difference ? `case ${difference.case}: ${difference.request.slice(0, 200)}` : 'NO DIFFERENCE';
    console.log(`without ${defence.name}\n  ${defence.backend}, ${verdict}`);
    if (!difference) process.exitCode = 1;
  }
}

void main();
