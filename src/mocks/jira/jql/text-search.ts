const wordsOf = (text: string): string[] => text.toLowerCase().match(/[\p{L}\p{N}]+/gu) ?? [];

/**
 * The test for `~`: every word and every "quoted phrase" must occur as whole words, in any case. A trailing `*` makes
 * a prefix. Undefined when the search holds no word.
 */
export function textSearch(search: string): ((text: string) => boolean) | undefined {
  const needles = (search.match(/"[^"]*"|[^\s"]+/g) ?? [])
    .filter((term) => wordsOf(term).length > 0)
    .map((term) => ` ${wordsOf(term).join(' ')}${term.endsWith('*') ? '' : ' '}`);
  if (needles.length === 0) return undefined;
  return (text) => {
    const haystack = ` ${wordsOf(text).join(' ')} `;
    return needles.every((needle) => haystack.includes(needle));
  };
}
