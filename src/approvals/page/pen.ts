import { diffArrays } from 'diff';
import { reveal, type Piece } from '../text.ts';
import { drawPiece, h, type Html } from './html.ts';

/** A word, a run of spaces, or one character of a script that puts no spaces between its words. */
const TOKEN =
  /(?:(?![\p{sc=Han}\p{sc=Hiragana}\p{sc=Katakana}\p{sc=Thai}\p{sc=Lao}\p{sc=Khmer}\p{sc=Myanmar}])[\p{L}\p{N}\p{M}\u200c\u200d])+| +|\p{RI}{2}|.(?:[\p{M}\p{Emoji_Modifier}\u{e0020}-\u{e007f}]|\u200d.)*/gsu;
/** Unchanged text that is kept on each side of an edit. */
const CONTEXT = 120;

interface TextOptions {
  /** The same word in another style differs. */
  readonly style?: string;
  /** Long unchanged stretches are folded. */
  readonly fold?: boolean;
  /** More of its line follows. */
  readonly goesOn?: boolean;
}

/** Which tokens of the two sides are not in the other. Past `maxEdits`, that is all between their common start and end. */
export function compareTokens(before: string[], after: string[], maxEdits: number): [boolean[], boolean[]] {
  const shortest = Math.min(before.length, after.length);
  let [start, end] = [0, 0];
  while (start < shortest && before[start] === after[start]) start++;
  while (start + end < shortest && before.at(-end - 1) === after.at(-end - 1)) end++;
  const middle = (tokens: string[]): string[] => tokens.slice(start, tokens.length - end);
  const flags = (tokens: string[]): boolean[] => tokens.map((_, at) => at >= start && at < tokens.length - end);
  const [removed, added] = [flags(before), flags(after)];
  let [left, right] = [start, start];
  for (const part of diffArrays(middle(before), middle(after), { maxEditLength: maxEdits }) ?? []) {
    if (!part.added && !part.removed) {
      removed.fill(false, left, left + part.count);
      added.fill(false, right, right + part.count);
    }
    if (!part.added) left += part.count;
    if (!part.removed) right += part.count;
  }
  return [removed, added];
}

/**
 * Draws the tokens of one value. A value is drawn twice: once to list its tokens, and again, knowing which of them
 * differ from the other side's, to mark those.
 */
export class Pen {
  readonly tokens: string[] = [];
  /** What the value has that cannot be drawn as the backend will draw it. */
  readonly warnings = new Set<string>();
  /** The names of people, by id. */
  readonly people: Readonly<Record<string, string>>;
  readonly #changed: readonly boolean[] | undefined;
  readonly #alone: boolean;

  /** With no `changed`, it only lists tokens, unless the value stands `alone` and is compared with none. */
  constructor(people: Readonly<Record<string, string>>, changed?: readonly boolean[], alone = false) {
    this.#alone = alone;
    this.people = people;
    this.#changed = changed;
  }

  /** Takes one token. `undefined` if there is nothing to compare it with. */
  differs(token: string): boolean | undefined {
    const at = this.tokens.push(token) - 1;
    return this.#changed?.[at];
  }

  /** Something that is the same or differs as a whole. */
  atom(token: string, content: Html): Html {
    return this.differs(token) ? h`<mark>${content}</mark>` : content;
  }

  /** Text, word by word. */
  text(text: string, { style = '', fold = false, goesOn = false }: TextOptions): Html {
    if (this.#alone) return h`${reveal(text, goesOn).map(drawPiece)}`;
    const runs: { changed: boolean; pieces: Piece[] }[] = [];
    for (const piece of reveal(text, goesOn)) {
      for (const token of piece.kind ? [piece.text] : (piece.text.match(TOKEN) ?? [])) {
        const changed = this.differs(style + token) === true;
        const last = runs.at(-1);
        if (last?.changed === changed) last.pieces.push({ text: token, kind: piece.kind });
        else runs.push({ changed, pieces: [{ text: token, kind: piece.kind }] });
      }
    }
    // Nothing here isolates one run from the next, so a right-to-left text keeps its order.
    return h`${runs.map(({ changed, pieces }, at) => {
      if (changed) return h`<mark>${pieces.map(drawPiece)}</mark>`;
      return fold && this.#changed ? folded(pieces, at > 0, at < runs.length - 1) : pieces.map(drawPiece);
    })}`;
  }
}

function folded(pieces: readonly Piece[], afterEdit: boolean, beforeEdit: boolean): Html {
  const reach = (from: readonly Piece[]): number => {
    let length = 0;
    const at = from.findIndex(({ text }) => (length += text.length) > CONTEXT);
    return at < 0 ? from.length : at;
  };
  // A side that only lost text to the other has no mark, so it keeps both of its ends.
  const start = afterEdit || !beforeEdit ? reach(pieces) : 0;
  const end = pieces.length - (beforeEdit || !afterEdit ? reach(pieces.toReversed()) : 0);
  const hidden = pieces.slice(start, end);
  const length = hidden.reduce((sum, { text }) => sum + text.length, 0);
  if (length <= CONTEXT) return h`${pieces.map(drawPiece)}`;
  return h`${pieces.slice(0, start).map(drawPiece)}<details><summary>${length.toLocaleString('en')} unchanged characters</summary>${hidden.map(drawPiece)}</details>${pieces.slice(end).map(drawPiece)}`;
}
