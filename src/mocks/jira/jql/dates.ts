import { endOf, shift, startOf, type Period } from '../../core/clock.ts';

const UNITS: Record<string, Period> = { m: 'minute', h: 'hour', d: 'day', w: 'week', M: 'month', y: 'year' };
const PERIODS: Period[] = ['day', 'week', 'month', 'year'];

/** The time that a literal names: a date, a date and time, a period from now such as `-4w 2d`, or epoch milliseconds. */
export function parseDate(text: string, now: number): number | undefined {
  if (/^\d+$/.test(text)) return Number(text);
  const absolute = /^(\d{4})[-/](\d\d?)[-/](\d\d?)(?: (\d\d?):(\d\d))?$/.exec(text);
  if (!absolute) return /^[-+]?(\d+[wdhm] ?)+$/.test(text) ? moved(now, text, 'minute') : undefined;
  const [year, month, day, hour, minute] = absolute.slice(1).map((part = '0') => part.padStart(2, '0'));
  const time = Date.parse(`${year}-${month}-${day}T${hour}:${minute}Z`);
  return Number.isNaN(time) ? undefined : time;
}

/** The time that `now()`, `startOfWeek(-1)` and their kin give, or undefined for any other call. */
export function dateFunction(name: string, args: readonly string[], now: number): number | undefined {
  const [increment = '0', ...rest] = args;
  if (rest.length > 0 || !/^[-+]?\d+[yMwdhm]?$/.test(increment)) return undefined;
  const lower = name.toLowerCase();
  if (lower === 'now') return moved(now, increment, 'minute');
  const period = PERIODS.find((candidate) => lower === `startof${candidate}` || lower === `endof${candidate}`);
  if (!period) return undefined;
  const edge = lower.startsWith('start') ? startOf : endOf;
  return /\d$/.test(increment) ? edge(now, period, Number(increment)) : moved(edge(now, period), increment, period);
}

function moved(from: number, increment: string, defaultUnit: Period): number {
  const sign = increment.startsWith('-') ? -1 : 1;
  return [...increment.matchAll(/(\d+)([a-zM]?)/g)].reduce(
    (time, [, amount, unit = '']) => shift(time, UNITS[unit] ?? defaultUnit, sign * Number(amount)),
    from,
  );
}
