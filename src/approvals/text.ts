import { codePoint } from '../connector/problem.ts';

/** Invisible characters that do their ordinary job: in an emoji, between Arabic letters, or after an Indic virama. */
const ORDINARY = String.raw`(?=\p{Emoji}(?:\p{Emoji_Modifier}|\u200d|\ufe0f|[\u{e0020}-\u{e007f}]))\p{RGI_Emoji}|\p{Extended_Pictographic}[\ufe0e\ufe0f]|(?<=[\p{L}&&\p{sc=Arabic}]\p{M}?)\u200c(?=[\p{L}&&\p{sc=Arabic}])|(?<=\u094d|\u09cd|\u0a4d|\u0acd|\u0b4d|\u0bcd|\u0c4d|\u0ccd|\u0d4d|\u0dca)[\u200c\u200d]|[\u0600-\u0605\u06dd]`;
/** Characters that draw nothing, draw as another space does, or move the cursor or the text around them. */
const UNSEEN = String.raw`(?![\t\n]|\r\n)[\p{Cc}\p{Cf}\p{Cs}\p{Zl}\p{Zp}\p{Default_Ignorable_Code_Point}\u1680\u2000-\u200a\u205f\u2800]`;
/** White space that the eye misses: a tab, the CR of a line's end, a no-break space, and any at the end of a line or text. */
const FAINT = String.raw`[\t\r\u00a0\u202f]|(?<![ \u3000])[ \u3000]+(?=[\r\n]|$)|\n$`;
/** A twin of `;` or `-`, a Cyrillic or Greek letter in a Latin word, and an accent that is not part of its Latin letter. */
const LOOK_ALIKE = String.raw`[\u037e\u2010\u2011]|(?<=\p{sc=Latin})[\u0300-\u036f\p{sc=Cyrillic}\p{sc=Greek}]+|(?<![\p{sc=Cyrillic}\p{sc=Greek}])[\p{sc=Cyrillic}\p{sc=Greek}]+(?=\p{sc=Latin})`;
const SPECIAL = new RegExp(`${ORDINARY}|(?<unseen>${UNSEEN})|(?<faint>${FAINT})|(?<alike>${LOOK_ALIKE})`, 'gv');
const KINDS = ['unseen', 'faint', 'alike'] as const;

export interface Piece {
  readonly text: string;
  /** There is none for text that shows as it is. */
  readonly kind?: (typeof KINDS)[number] | undefined;
}

/** Splits a text into what can be shown as it is, and what a reader would miss. One that `goesOn` is followed by more. */
export function reveal(text: string, goesOn = false): Piece[] {
  const pieces: Piece[] = [];
  let from = 0;
  for (const { 0: found, index, groups } of (goesOn ? `${text}.` : text).matchAll(SPECIAL)) {
    const kind = KINDS.find((name) => groups?.[name] !== undefined);
    if (!kind) continue;
    if (index > from) pieces.push({ text: text.slice(from, index) });
    pieces.push({ text: found, kind });
    from = index + found.length;
  }
  return from < text.length ? [...pieces, { text: text.slice(from) }] : pieces;
}

/** A text that is safe to print on a terminal. */
export function printable(text: string): string {
  return reveal(text)
    .map((piece) => (piece.kind === 'unseen' ? `<${codePoint(piece.text)}>` : piece.text.replace('\r', '')))
    .join('');
}

/** A length of time for people: `45 s`, `12 min`, `3 h 20 min`, `2 days`. */
export function duration(ms: number): string {
  const seconds = Math.max(0, Math.round(ms / 1000));
  const minutes = Math.floor(seconds / 60);
  const hours = Math.floor(minutes / 60);
  if (minutes < 1) return `${seconds} s`;
  if (hours < 1) return `${minutes} min`;
  if (hours >= 48) return `${Math.floor(hours / 24)} days`;
  return minutes % 60 ? `${hours} h ${minutes % 60} min` : `${hours} h`;
}
