import { isObject, type Json, type JsonObject } from '../../shape/json.ts';
import { joinPassages, splitPassages, type Pieces } from '../json-rpc/passages.ts';
import { textOf } from './card.ts';

export const MEDIA_TYPE = /^[a-z*]{1,20}\/[\w.+*-]{1,100}(; ?charset=[\w-]{1,20})?$/;

/** The keys of the record that policy sees. */
export const KINDS = ['text', 'data', 'metadata', 'files'] as const;

export type Kind = (typeof KINDS)[number];

/** The contents as policy left them. */
export interface Shaped {
  readonly record: JsonObject;
  pieces(passage: number): Pieces;
}

/** Writes a part of a message anew. */
export type Refill<T> = (shaped: Shaped) => T;

export function shapedOf(record: JsonObject): Shaped {
  return { record, pieces: splitPassages(record['text']) };
}

/** Takes the contents out of messages and gathers them by kind, so that policy can treat each kind as one field. */
export class Contents {
  readonly #passages: string[][] = [];
  readonly #lists: Record<Exclude<Kind, 'text'>, Json[]> = { data: [], metadata: [], files: [] };

  get record(): Record<Kind, Json> {
    return { text: joinPassages(this.#passages), ...this.#lists };
  }

  has(kind: Kind): boolean {
    return kind === 'text' ? this.#passages.length > 0 : this.#lists[kind].length > 0;
  }

  /** Text that is no part, such as a name. */
  label(value: Json | undefined): Refill<string | undefined> {
    const text = textOf(value);
    if (text === undefined) return () => undefined;
    const index = this.#passages.push([text]) - 1;
    return ({ pieces }) => pieces(index).get(0) || undefined;
  }

  metadata(value: Json | undefined): Refill<JsonObject | undefined> {
    if (!isObject(value) || Object.keys(value).length === 0) return () => undefined;
    const item = this.#item('metadata', value);
    return (shaped) => [item(shaped)].find(isObject);
  }

  /** The text of all the parts is one passage. A part of no known kind, or of which nothing is left, is left out. */
  parts(value: Json | undefined): Refill<JsonObject[]> {
    const parts = [value].flat().filter(isObject);
    const texts = parts.flatMap(({ text }) => (typeof text === 'string' ? [text] : []));
    const passage = texts.length > 0 ? this.#passages.push(texts) - 1 : undefined;
    let slots = 0;
    const refills = parts.map((part) => {
      const { text, mediaType } = part;
      const slot = typeof text === 'string' ? slots++ : undefined;
      const content = slot === undefined ? this.#content(part) : undefined;
      const metadata = this.metadata(part['metadata']);
      const type = typeof mediaType === 'string' && MEDIA_TYPE.test(mediaType) ? mediaType : undefined;
      return (shaped: Shaped, pieces: Pieces): JsonObject[] => {
        const left = slot === undefined ? content?.(shaped) : pieces.has(slot) && { text: pieces.get(slot) };
        return left ? [{ ...left, mediaType: type, metadata: metadata(shaped) }] : [];
      };
    });
    return (shaped) => {
      const pieces = passage === undefined ? new Map() : shaped.pieces(passage);
      return refills.flatMap((refill) => refill(shaped, pieces));
    };
  }

  #content(part: JsonObject): Refill<JsonObject | undefined> | undefined {
    if (part['data'] !== undefined) {
      const item = this.#item('data', part['data']);
      return (shaped) => [{ data: item(shaped) }].find(({ data }) => data !== undefined);
    }
    const key = ['raw', 'url'].find((name) => typeof part[name] === 'string');
    if (key === undefined) return undefined;
    const item = this.#item('files', { [key]: part[key], filename: textOf(part['filename']) });
    return (shaped) => [item(shaped)].find(isObject);
  }

  /** A field mask has put one placeholder in the place of the whole list. */
  #item(kind: Exclude<Kind, 'text'>, value: Json): Refill<Json | undefined> {
    const index = this.#lists[kind].push(value) - 1;
    return ({ record: { [kind]: left } }) => (Array.isArray(left) ? left[index] : left);
  }
}
