/** Where every mock's clock starts: a Wednesday, at noon UTC. */
export const START = '2026-03-18T12:00:00.000Z';

export const MINUTE = 60_000;
export const HOUR = 60 * MINUTE;
export const DAY = 24 * HOUR;

export type Period = 'minute' | 'hour' | 'day' | 'week' | 'month' | 'quarter' | 'year';

const LENGTHS = { minute: MINUTE, hour: HOUR, day: DAY, week: 7 * DAY };
const MONTHS = { month: 1, quarter: 3, year: 12 };

/** Moves a mock's clock on by one second, as each write does, and gives the new time. */
export function tick(data: { now: string }): string {
  data.now = new Date(Date.parse(data.now) + 1000).toISOString();
  return data.now;
}

/** The time some hours before the clock starts. */
export const hoursAgo = (hours: number): string => new Date(Date.parse(START) - hours * HOUR).toISOString();

/** A time moved by whole periods of the UTC calendar. */
export function shift(time: number, period: Period, amount: number): number {
  if (period !== 'month' && period !== 'quarter' && period !== 'year') return time + amount * LENGTHS[period];
  const date = new Date(time);
  return date.setUTCMonth(date.getUTCMonth() + amount * MONTHS[period]);
}

/** The first instant of the period that lies `offset` periods from the one holding `time`. Weeks start on Monday. */
export function startOf(time: number, period: Period, offset = 0): number {
  const date = new Date(time);
  if (period === 'month' || period === 'quarter' || period === 'year') {
    const month = date.getUTCMonth() - (date.getUTCMonth() % MONTHS[period]);
    return shift(Date.UTC(date.getUTCFullYear(), month), period, offset);
  }
  if (period === 'week') return shift(startOf(time, 'day', -((date.getUTCDay() + 6) % 7)), period, offset);
  return shift(time - (time % LENGTHS[period]), period, offset);
}

/** The last instant of that period. */
export const endOf = (time: number, period: Period, offset = 0): number => startOf(time, period, offset + 1) - 1;
