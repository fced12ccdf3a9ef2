import { codePoint } from '../../connector/problem.ts';
import { reveal, type Piece } from '../text.ts';

/** What the style sheet draws for white space that the eye would miss. */
const SIGNS: Readonly<Record<string, string>> = {
  '\t': '→',
  '\r': '←',
  '\n': '↵',
  '\u00a0': '°',
  '\u202f': '˙',
  '\u3000': '□',
};

/** Markup that is safe to send. */
export interface Html {
  readonly markup: string;
}

export type Part = Html | string | number | false | undefined | readonly Part[];

/** A template in which every string is escaped. */
export function h(fixed: TemplateStringsArray, ...parts: readonly Part[]): Html {
  return { markup: fixed.map((text, index) => text + render(parts[index])).join('') };
}

/** Untrusted text as an element's content. Invisible characters are named, and right-to-left text is isolated. */
export function shown(text: string): Html {
  return h`<bdi>${reveal(text).map(drawPiece)}</bdi>`;
}

export function drawPiece({ text, kind }: Piece): Html {
  if (kind === 'unseen') return h`<span class="unseen">${codePoint(text)}</span>`;
  if (kind === 'alike') return h`<span class="alike" title="${[...text].map(codePoint).join(' ')}">${text}</span>`;
  if (kind !== 'faint') return h`${text}`;
  const signs = [...text].map((space) => SIGNS[space] ?? '·').join('');
  return h`<span class="faint" data-sign="${signs}">${text.replace('\r', '')}</span>`;
}

function render(part: Part): string {
  if (part === undefined || part === false) return '';
  if (typeof part !== 'object') return String(part).replace(/[&<>"']/g, (sign) => `&#${sign.charCodeAt(0)};`);
  return 'markup' in part ? part.markup : part.map(render).join('');
}
