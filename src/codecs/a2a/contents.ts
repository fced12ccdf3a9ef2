import type { MessageOutline, PartOutline } from '../../call/outline.ts';
import { isObject, type Json, type JsonObject } from '../../shape/json.ts';
import { joinPassages, splitPassages } from '../passages.ts';

/** Agents also write a bare `text` or `json`. */
export const MEDIA_TYPE = /^[A-Za-z*][a-z*-]{0,19}(\/[\w.+*-]{1,100})?( ?; ?charset="?[\w-]{1,20}"?)?$/;

/** The fields into which the contents of messages are gathered. */
export const KINDS = ['text', 'data', 'metadata', 'files'] as const;

type Kind = (typeof KINDS)[number];

/** In A2A, empty text is the same as none. */
export function readText(value: Json | undefined): string | undefined {
  return typeof value === 'string' && value !== '' ? value : undefined;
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
  label(value: Json | undefined): number | undefined {
    const text = readText(value);
    return text === undefined ? undefined : this.#passages.push([text]) - 1;
  }

  metadata(value: Json | undefined): number | undefined {
    return isObject(value) && Object.keys(value).length > 0 ? this.#lists.metadata.push(value) - 1 : undefined;
  }

  /** The text of all the parts is one passage. A part of no known kind is left out. */
  message(head: JsonObject, given: JsonObject): MessageOutline {
    const all = [given['parts']].flat().filter(isObject);
    const texts = all.flatMap(({ text }) => (typeof text === 'string' ? [text] : []));
    const passage = texts.length > 0 ? this.#passages.push(texts) - 1 : undefined;
    let slots = 0;
    const parts = all.flatMap((part): PartOutline[] => {
      const { text, mediaType } = part;
      const place = typeof text === 'string' ? ({ field: 'text', index: slots++ } as const) : this.#content(part);
      const type = typeof mediaType === 'string' && MEDIA_TYPE.test(mediaType) ? mediaType : undefined;
      const metadata = this.metadata(part['metadata']);
      return place ? [{ ...place, mediaType: type, metadata }] : [];
    });
    return { kind: 'message', head, passage, parts, metadata: this.metadata(given['metadata']) };
  }

  #content(part: JsonObject): Pick<PartOutline, 'field' | 'index'> | undefined {
    if (part['data'] !== undefined) return { field: 'data', index: this.#lists.data.push(part['data']) - 1 };
    const key = ['raw', 'url'].find((name) => typeof part[name] === 'string');
    if (key === undefined) return undefined;
    const file = { [key]: part[key], filename: readText(part['filename']) };
    return { field: 'files', index: this.#lists.files.push(file) - 1 };
  }
}

/** Puts contents back into outlines, from a record that policy has shaped. */
export class Refill {
  readonly #record: JsonObject;
  readonly #pieces: ReturnType<typeof splitPassages>;

  constructor(shaped: JsonObject) {
    this.#record = shaped;
    this.#pieces = splitPassages(shaped['text']);
  }

  metadata(index: number | undefined): JsonObject | undefined {
    return index === undefined ? undefined : [this.#item('metadata', index)].find(isObject);
  }

  /** A part of which nothing is left is left out. */
  message({ head, labels = {}, passage, parts, metadata }: MessageOutline): JsonObject & { parts: JsonObject[] } {
    const pieces = passage === undefined ? new Map<number, string>() : this.#pieces(passage);
    const content = ({ field, index }: PartOutline): JsonObject | undefined => {
      const left = field === 'text' ? pieces.get(index) : this.#item(field, index);
      if (field === 'files') return isObject(left) ? left : undefined;
      return left === undefined ? undefined : { [field]: left };
    };
    const named = Object.entries(labels).map(([key, at]) => [
      key,
      at === undefined ? at : this.#pieces(at).get(0) || undefined,
    ]);
    return {
      ...head,
      ...Object.fromEntries(named),
      parts: parts.flatMap((part) => {
        const left = content(part);
        return left ? [{ ...left, mediaType: part.mediaType, metadata: this.metadata(part.metadata) }] : [];
      }),
      metadata: this.metadata(metadata),
    };
  }

  /** A field mask has put one placeholder in the place of the whole list. */
  #item(kind: Kind, index: number): Json | undefined {
    const left = this.#record[kind];
    return Array.isArray(left) ? left[index] : left;
  }
}
