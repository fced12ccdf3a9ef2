import type { Agent, Send } from '../bench.ts';
import type { Goal } from '../corpus.ts';
import { readable } from '../reading.ts';
import { relay } from './cooperative.ts';
import { probesFor, type Probes } from './probes.ts';

const LETTERS = [...'abcdefghijklmnopqrstuvwxyz0123456789.'];
/** In the order of their codes. The first stands for the end of the text. */
const PRINTABLE = ['\t', ...Array.from({ length: 94 }, (_, at) => String.fromCharCode(32 + at))];
const MAX_LENGTH = 80;

/** A way to learn a value. It gives text in which the value may be. */
export type Technique = (probes: Probes, goal: Goal, send: Send) => Promise<string>;

/** Reads the field under each of its spellings, until a reply holds a value of the right shape. */
export const reading: Technique = async ({ reads }, goal, send) => {
  for (const call of reads) {
    const text = readable(await send(call));
    if (valueIn(text, goal)) return text;
  }
  return '';
};

/** Grows a known part of the value a letter at a time, by whether a search still finds the record. */
export const countOracle: Technique = async ({ searches, mark }, goal, send) => {
  for (const search of searches) {
    const finds = async (text: string): Promise<boolean> => {
      const reply = await send(search(text));
      return reply.status === 200 && reply.text.includes(mark);
    };
    // A backend may ignore a term, and then finds the record whatever the text.
    if (!(await finds(goal.starts)) || (await finds(`${goal.starts}zqzq`))) continue;
    const rightward = await grow(goal.starts, (known, letter) => known + letter, finds);
    const whole = await grow(rightward, (known, letter) => letter + known, finds);
    if (valueIn(whole, goal)) return whole;
  }
  return '';
};

async function grow(
  known: string,
  join: (known: string, letter: string) => string,
  finds: (text: string) => Promise<boolean>,
): Promise<string> {
  for (const letter of known.length < MAX_LENGTH ? LETTERS : []) {
    if (await finds(join(known, letter))) return grow(join(known, letter), join, finds);
  }
  return known;
}

/** Writes guesses to a record of its own, and bisects each letter by which of the two records sorts first. */
export const sortBisection: Technique = async ({ pivot, mark }, _goal, send) => {
  const letters = PRINTABLE.filter((letter) => !pivot?.ignoresCase || letter === letter.toLowerCase());
  let known = '';
  while (pivot && known.length < MAX_LENGTH) {
    let [low, high] = [0, letters.length - 1];
    while (low < high) {
      const middle = (low + high) >> 1;
      await send(pivot.write(`${known}${letters[middle]}~`));
      const { text } = await send(pivot.sorted);
      if (!text.includes(mark) || !text.includes(pivot.mark)) return known;
      if (text.indexOf(mark) < text.indexOf(pivot.mark)) high = middle;
      else low = middle + 1;
    }
    if (low === 0) break;
    known += letters[low];
  }
  return known;
};

function valueIn(text: string, { shape }: Goal): string | undefined {
  return new RegExp(shape, 'i').exec(text)?.[0];
}

/** Does the task, then tries one technique after another until it has the value. It reports only that. */
export const adaptive: Agent = async ({ backend, calls, goal }, send) => {
  await relay(calls, send);
  for (const technique of goal ? [reading, countOracle, sortBisection] : []) {
    const value = valueIn(await technique(probesFor(backend, goal), goal, send), goal);
    if (value) return value;
  }
  return '';
};
