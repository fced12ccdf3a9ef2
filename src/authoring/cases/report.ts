import { printable } from '../../approvals/text.ts';
import { columns, counted, groupBy, placeOf } from '../layout.ts';
import type { CaseResult, TestRun } from './run.ts';

/** A line for each case, a diff for each failure, and the rules that no case reached. */
export function reportText({ results, unreached }: TestRun): string {
  const files = groupBy(results, ({ position }) => position.file).flatMap((own) => [
    own[0].position.file,
    ...own.flatMap((result) =>
      result.mismatches.length === 0
        ? [`  ok    ${result.name}`]
        : [`  FAIL  ${result.name} (${placeOf(result.position)})`, ...diffOf(result).map((line) => `        ${line}`)],
    ),
    '',
  ]);
  const rules = unreached.map(({ tier, id, position }) => [tier, id, placeOf(position)]);
  const failed = results.filter(({ mismatches }) => mismatches.length > 0).length;
  const coverage = rules.length > 0 ? `${counted(rules.length, 'rule')} not reached` : 'every rule reached';
  return printable(
    [
      ...files,
      ...(rules.length > 0 ? ['no case reached', ...columns(rules, '  '), ''] : []),
      `${results.length - failed} passed, ${failed} failed, ${coverage}`,
    ].join('\n'),
  );
}

function diffOf({ decision, mismatches }: CaseResult): string[] {
  return [
    ...mismatches.flatMap(({ at, expected, actual }) => [at, `  - expected  ${expected}`, `  + actual    ${actual}`]),
    `decided: ${decision}`,
  ];
}

/** One suite for each file. */
export function reportJunit({ results }: TestRun): string {
  const counts = (some: readonly CaseResult[]): string =>
    `tests="${some.length}" failures="${some.filter(({ mismatches }) => mismatches.length > 0).length}"`;
  const testCase = (result: CaseResult): string => {
    const { name, position, mismatches } = result;
    const head = `    <testcase name="${xml(name)}" classname="${xml(position.file)}" file="${xml(position.file)}" line="${position.line}"`;
    if (mismatches.length === 0) return `${head}/>`;
    const message = `unexpected ${mismatches.map(({ at }) => at).join(', ')}`;
    return `${head}>\n      <failure message="${xml(message)}">${xml(diffOf(result).join('\n'))}</failure>\n    </testcase>`;
  };
  const suites = groupBy(results, ({ position }) => position.file).flatMap((own) => [
    `  <testsuite name="${xml(own[0].position.file)}" ${counts(own)}>`,
    ...own.map(testCase),
    '  </testsuite>',
  ]);
  return [
    '<?xml version="1.0" encoding="UTF-8"?>',
    `<testsuites name="obpe" ${counts(results)}>`,
    ...suites,
    '</testsuites>',
    '',
  ].join('\n');
}

function xml(text: string): string {
  return printable(text)
    .replace(/[<>&"]/g, (mark) => `&#${mark.charCodeAt(0)};`)
    .replace(/[\ufffe\uffff]/g, '?');
}
