import { endOf, shift, startOf, type Period } from '../core/clock.ts';
import { glideTime, SERVICE_ACCOUNT } from './model.ts';

export const PERIODS: readonly Period[] = ['minute', 'hour', 'day', 'week', 'month', 'quarter', 'year'];

const DAY_NAMES: Record<string, string> = { Today: 'ThisDay', Yesterday: 'LastDay', Tomorrow: 'NextDay' };
const OFFSETS: Record<string, number> = { Last: -1, This: 0, Current: 0, Next: 1 };
const DAY_EDGES: Record<string, string> = { start: '00:00:00', end: '23:59:59' };

const periodNamed = (name = ''): Period | undefined => PERIODS.find((period) => period === name.toLowerCase());

/** A query value, with a `javascript:` call worked out. Undefined for any script but the known `gs` helpers. */
export function evaluateValue(text: string, now: number): string | undefined {
  if (!text.startsWith('javascript:')) return text;
  const [, name, list = ''] = /^javascript:\s*gs\.(\w+)\(([^()]*)\);?$/.exec(text) ?? [];
  if (name === undefined) return undefined;
  const [first = '', second = ''] = list.split(',').map((argument) => argument.trim().replace(/^(["'])(.*)\1$/, '$2'));
  if (name === 'getUserID') return SERVICE_ACCOUNT.sys_id;
  if (name === 'getUserName') return SERVICE_ACCOUNT.user_name;
  if (name === 'dateGenerate') return `${first} ${DAY_EDGES[second] ?? second}`.trim();
  const date = new Date(timeOf(name, Number(first), now) ?? NaN);
  return Number.isNaN(date.getTime()) ? undefined : glideTime(date.toISOString());
}

function timeOf(name: string, amount: number, now: number): number | undefined {
  if (name === 'now') return startOf(now, 'day');
  if (name === 'nowDateTime' || name === 'nowNoTZ') return now;
  return agoTime(name, amount, now) ?? edgeTime(name, now);
}

/** `daysAgo(n)`, `hoursAgoStart(n)`, `monthsAgoEnd(n)` and their kin. */
function agoTime(name: string, amount: number, now: number): number | undefined {
  const [, unit, edge] = /^([a-z]+)sAgo(Start|End)?$/.exec(name) ?? [];
  const period = periodNamed(unit);
  return period && (edge === 'Start' ? startOf : edge === 'End' ? endOf : shift)(now, period, -amount);
}

/** `beginningOfToday()`, `endOfLastWeek()`, `beginningOfLast30Days()` and their kin. */
function edgeTime(name: string, now: number): number | undefined {
  const spelled = name.replace(/Today|Yesterday|Tomorrow/, (day) => DAY_NAMES[day] ?? day);
  const [, edge, which = '', span, unit] =
    /^(beginning|end)Of(Last|This|Current|Next)(\d*)([A-Z][a-z]+?)s?$/.exec(spelled) ?? [];
  const period = periodNamed(unit);
  if (!period) return undefined;
  const direction = OFFSETS[which] ?? 0;
  // A span such as "last 7 days" reaches from its far edge to the current period.
  const offset = span ? (edge === 'end' ? Math.max : Math.min)(0, direction * Number(span)) : direction;
  return (edge === 'end' ? endOf : startOf)(now, period, offset);
}
