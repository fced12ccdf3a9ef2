import { duration, printable } from './text.ts';
import { hasFailed, subject, timeLeft, verbs, type HoldDetail, type HoldSummary } from './view.ts';

const LABEL_WIDTH = 10;

/** One line for each hold, under a heading. */
export function holdTable(holds: readonly HoldSummary[]): string {
  const rows = [
    ['ID', 'STATE', 'AGENT', 'ROUTES', 'CALL'],
    ...holds.map((hold) =>
      [hold.id, stateOf(hold), hold.agent, hold.routes.join(','), callOf(hold)].map((cell) =>
        printable(cell).replace(/\s/g, ' '),
      ),
    ),
  ];
  const widths = rows.reduce<number[]>((all, row) => row.map((cell, at) => Math.max(all[at] ?? 0, cell.length)), []);
  const line = (row: string[]): string => row.map((cell, at) => cell.padEnd(widths[at] ?? 0)).join('  ');
  return rows.map((row) => line(row).trimEnd()).join('\n');
}

/** A hold in full. A value's later lines are indented, so that an agent cannot forge a line of the output. */
export function holdText(hold: HoldDetail): string {
  const { method, path, body = '' } = hold.request;
  const lines = [
    ['Hold', hold.id],
    ['State', stateOf(hold)],
    ['Cause', hold.why],
    ['Agent', hold.on_behalf_of === undefined ? hold.agent : `${hold.agent}, for ${hold.on_behalf_of}`],
    ['Call', callOf(hold)],
    ['Title', hold.title],
    ['Link', hold.link],
    ['Warning', hold.warning],
    ...hold.reasons.map(({ reason, tier, rule, route }) => [
      'Why',
      `${reason ?? ''} (${tier} rule ${rule}, needs ${route})`.trim(),
    ]),
    ...hold.changes.flatMap(({ field, operation, stored, proposed, result, note }) => [
      ['Change', `${operation} ${field}`],
      ['  stored', stored],
      [operation === 'remove' ? '  removed' : '  proposed', proposed],
      ['  result', result?.join(', ')],
      ['  note', note],
    ]),
    ...hold.clamped.map(({ field, from, to }) => ['Limited', `${field} from ${from} to ${to}`]),
    ...hold.dropped.map((field) => ['Dropped', field]),
    ['Request', `${method} ${path}\n${body}`.trimEnd()],
    ...hold.decisions.map(({ approver, verdict, routes, comment }) => [
      verdict === 'approve' ? 'Approved' : 'Rejected',
      `by ${approver} for ${routes.join(', ')}\n${comment}`.trimEnd(),
    ]),
    ['Note', hold.state === 'pending' ? hold.cannot_decide : undefined],
    ['Digest', hold.digest],
  ];
  const further = `\n${' '.repeat(LABEL_WIDTH)}| `;
  return lines
    .filter(([, value]) => value !== undefined)
    .map(([label = '', value = '']) => `${label.padEnd(LABEL_WIDTH)}  ${printable(value).replaceAll('\n', further)}`)
    .join('\n');
}

function stateOf(hold: HoldSummary): string {
  if (hasFailed(hold)) return 'completed, failed';
  return hold.state === 'pending' ? `pending, ${duration(timeLeft(hold))} left` : hold.state;
}

function callOf(hold: HoldSummary): string {
  return `${verbs(hold)} ${subject(hold)} in ${hold.upstream}`;
}
