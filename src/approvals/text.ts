import { codePoint } from '../connector/problem.ts';

/** Characters that draw nothing, or move the cursor or the text around them. Tab and line feed are left alone. */
const UNSEEN = /((?![\t\n])[\p{Cc}\p{Cf}\p{Cs}\p{Zl}\p{Zp}\p{Default_Ignorable_Code_Point}\u2800])/u;

/** Splits a text into what can be shown as it is, and the names (`U+202E`) of what cannot. */
export function reveal(text: string): { readonly text: string; readonly unseen: boolean }[] {
  return text
    .replaceAll('\r\n', '\n')
    .split(UNSEEN)
    .map((part, index) => (index % 2 ? { text: codePoint(part), unseen: true } : { text: part, unseen: false }));
}

/** A text that is safe to print on a terminal. */
export function printable(text: string): string {
  return reveal(text)
    .map((part) => (part.unseen ? `<${part.text}>` : part.text))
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
