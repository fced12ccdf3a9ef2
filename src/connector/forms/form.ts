/** Why policy cannot read a text. It ends the sentence "A rule reads `path`, so …". */
export interface Unreadable {
  readonly advice: string;
}

/** A kind of text that has many spellings, of which policy reads one. */
export interface Form {
  /** The spelling that policy reads and the backend gets. Normalising it again changes nothing. */
  normalise(text: string): string | Unreadable;
  /** Stands between the values of a normal form that holds several. */
  readonly separator?: string;
  /** For a value that policy reads as a record: the type of each part, and the parts of one normal form. */
  readonly parts?: {
    readonly types: Readonly<Record<string, 'string' | 'long'>>;
    read(normal: string): Record<string, string | number | Unreadable>;
  };
}
