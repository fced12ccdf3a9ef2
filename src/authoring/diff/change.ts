/** One way in which a new bundle differs from an old one. `undecided` counts as widening. */
export interface Change {
  readonly direction: 'widens' | 'undecided' | 'narrows';
  readonly principal?: string;
  readonly upstream?: string;
  readonly resource?: string;
  readonly action?: string;
  readonly what: string;
  readonly fields?: readonly string[];
  /** A condition under which it shows, or why it cannot be decided. */
  readonly detail?: string | undefined;
}

export function widens(changes: readonly Change[]): boolean {
  return changes.some(({ direction }) => direction !== 'narrows');
}
