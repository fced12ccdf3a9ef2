import { ExactNumber } from './json.ts';
import { maskValue, valueHoldsPlaceholder } from './mask-value.ts';
import { BUILT_IN_PATTERNS, customPattern } from './patterns.ts';
import { block, BOLD, doc, paragraph, text } from './testing/rich-text.ts';

const ALL = [...BUILT_IN_PATTERNS.values()];
const EMAIL = '[REDACTED:email]';
const BREAK = { type: 'hardBreak' };

test('masks every string and key, and leaves its input as it was', () => {
  const source = '{"a":[1,null,{"__proto__":"ann@example.com"}],"bob@example.com":true,"clean":{"b":"c"}}';
  const value = JSON.parse(source);
  const masked = maskValue(value, ALL);
  expect(JSON.stringify(masked)).toBe(source.replace(/\w+@example.com/g, EMAIL));
  expect(masked.clean).toBe(value.clean);
  expect(JSON.stringify(value)).toBe(source);
});

test('returns the very same value when nothing fires', () => {
  const value = { n: new ExactNumber('1e400'), list: ['a'], body: doc(paragraph(text('a'), text('b'), BREAK)) };
  expect(maskValue(value, ALL)).toBe(value);
});

test('masks a value that only its key gives away, and a card that is a number', () => {
  const secret = '[REDACTED:secrets]';
  const card = '[REDACTED:card]';
  const plain = { n: 12, at: 1766311200000, password: '', token: null, secret: true, passwords_tried: 3 };
  const value = {
    a: { password: 'x', api_key: 1234, db_secret: 'ann@example.com or\nhunter2' },
    b: [4111111111111111, new ExactNumber('4111111111111111110')],
    plain,
  };
  const masked = maskValue(value, ALL);
  expect(masked).toEqual({ a: { password: secret, api_key: secret, db_secret: secret }, b: [card, card], plain });
  expect(maskValue(masked, ALL)).toBe(masked);
  expect(maskValue(value.a, [BUILT_IN_PATTERNS.get('card')])).toBe(value.a);
});

describe('rich text', () => {
  test.each([
    [[text('to ann@example.com now')]],
    [[text('to a'), text('nn@exam', BOLD), text('ple.com now')]],
    [[text('to '), text('a'), ...[...'nn@example.com'].map((letter) => text(letter, BOLD)), text(' now')]],
    [[text('to ann@'), { type: 'status', attrs: { text: 'example' } }, text('.com now')]],
  ])('leaves no trace of how a value was split: %#', (nodes) => {
    expect(maskValue(doc(paragraph(...nodes)), ALL)).toEqual(doc(paragraph(text(`to ${EMAIL} now`))));
  });

  test('the placeholder takes the marks of the first node, and other text keeps its own', () => {
    const masked = maskValue(doc(paragraph(text('to '), text('ann@', BOLD), text('example.com now'))), ALL);
    expect(masked).toEqual(doc(paragraph(text('to '), text(EMAIL, BOLD), text(' now'))));
  });

  test('finds a value that fills a node and touches the next', () => {
    const masked = maskValue(doc(paragraph(text('id', BOLD), text('123-45-6789'))), ALL);
    expect(masked).toEqual(doc(paragraph(text('id', BOLD), text('[REDACTED:ssn]'))));
  });

  test('does not read a node alone that begins and ends with a word', () => {
    const whole = [customPattern('x', ['^secret$'])];
    for (const nodes of [
      [text('a ', BOLD), text('secret')],
      [text('secret'), text(' a', BOLD)],
    ]) {
      const value = doc(paragraph(...nodes));
      expect(maskValue(value, whole)).toBe(value);
    }
  });

  test('does not mask a part of a word that only its node would make a value', () => {
    const value = doc(paragraph(text('a ', BOLD), text('x y'), text(' b', BOLD)));
    expect(maskValue(value, [customPattern('x', ['^x'])])).toBe(value);
  });

  test('masks several values in one node and across nodes, each in its place', () => {
    const value = doc(
      paragraph(text('a@example.com b@example.com c@'), text('example.com d@example.com', BOLD), text(' e')),
    );
    expect(maskValue(value, ALL)).toEqual(
      doc(paragraph(text(`${EMAIL} ${EMAIL} ${EMAIL}`), text(` ${EMAIL}`, BOLD), text(' e'))),
    );
  });

  test('a line break that is masked becomes text', () => {
    const value = doc(paragraph(text('a', BOLD), { ...BREAK, attrs: { text: '\n' } }, text('b', BOLD)));
    expect(maskValue(value, [customPattern('x', [String.raw`\n`])])).toEqual(
      doc(paragraph(text('a', BOLD), text('[REDACTED:x]'), text('b', BOLD))),
    );
  });

  test('a document that keeps firing gives way whole', () => {
    const value = doc(paragraph(text('a'.repeat(50))), paragraph(text('end')));
    expect(maskValue(value, [customPattern('x', [String.raw`\ba`])])).toEqual(doc(paragraph(text('[REDACTED:x]'))));
  });

  test('keeps the empty blocks that it did not empty, and the very nodes that it did not touch', () => {
    const clean = paragraph(text('a'), text('b'));
    const masked = maskValue(doc(clean, paragraph(), paragraph(text('ann@example.com'))), ALL);
    expect(masked).toEqual(doc(clean, paragraph(), paragraph(text(EMAIL))));
    expect(masked.content[0]).toBe(clean);
  });

  test('outside a document, the names of the format are text like any other', () => {
    const value = { type: 'paragraph', content: [{ text: 'a' }] };
    const masked = maskValue(value, [customPattern('x', ['paragraph|text'])]);
    expect(masked).toEqual({ type: '[REDACTED:x]', content: [{ '[REDACTED:x]': 'a' }] });
  });

  test('inside a document, only `type` holds a name of the format, and a key that is no such name is masked', () => {
    const holding = (word, key) => doc({ type: 'panel', attrs: { title: word, [key]: 1 }, content: [] });
    const masked = maskValue(holding('panel', 'x-panel'), [customPattern('x', ['panel'])]);
    expect(masked).toEqual(holding('[REDACTED:x]', 'x-[REDACTED:x]'));
  });

  test('does not join blocks or lines into one word', () => {
    const value = doc(paragraph(text('ann@')), paragraph(text('example.com ann@'), BREAK, text('example.com')));
    expect(maskValue(value, ALL)).toBe(value);
  });

  test('a private key over lines and paragraphs leaves one placeholder', () => {
    const [begin, end] = ['BEGIN', 'END'].map((edge) => text(`-----${edge} PRIVATE KEY-----`));
    const after = paragraph(text('after'));
    const value = doc(paragraph(begin, BREAK, text('AAAA')), paragraph(text('BBBB')), paragraph(end), after);
    expect(maskValue(value, ALL)).toEqual(doc(paragraph(text('[REDACTED:secrets]')), after));
  });

  test('a container keeps the child that it must have', () => {
    const list = (...items) =>
      doc(block('bulletList', ...items.map((nodes) => block('listItem', paragraph(...nodes)))));
    const masked = maskValue(list([text('a')], [text('b')]), [customPattern('x', [String.raw`a\sb`])]);
    expect(masked).toEqual(list([text('[REDACTED:x]')], []));
  });

  test('masks link targets, cards, mentions and every other attribute', () => {
    const holding = (address) =>
      doc(
        paragraph(
          text('write ', { type: 'link', attrs: { href: `mailto:${address}` } }),
          { type: 'mention', attrs: { id: 'u-1', text: `@${address}` } },
          { type: 'inlineCard', attrs: { url: `https://example.com/?to=${address}` } },
        ),
        { ...block('expand', paragraph()), attrs: { title: address } },
        { type: 'extension', attrs: { parameters: { nested: [{ text: address, type: address }] } } },
      );
    expect(maskValue({ body: holding('ann@example.com') }, ALL)).toEqual({ body: holding(EMAIL) });
  });

  test('leaves the names of the format alone', () => {
    const masked = maskValue(doc(paragraph(text('word', BOLD))), [customPattern('x', ['[a-z]+'])]);
    expect(masked).toEqual(doc(paragraph(text('[REDACTED:x]', BOLD))));
  });

  test('masks a document that breaks the format', () => {
    const holding = (address) => ({
      ...doc(address, [address], { content: address }, { text: [address] }),
      text: address,
    });
    expect(maskValue(holding('ann@example.com'), ALL)).toEqual(holding(EMAIL));
  });
});

test.each([
  [{ a: [1, `x ${EMAIL}`] }, true],
  [{ [EMAIL]: 1 }, true],
  [{ body: doc(paragraph(text('[REDA'), text('CTED:email]', BOLD))) }, true],
  [doc(paragraph(text('a', { type: 'link', attrs: { href: EMAIL } }))), true],
  [doc(paragraph(text('[REDA')), paragraph(text('CTED]'))), false],
  [null, false],
])('valueHoldsPlaceholder(%j) is %s', (value, holds) => expect(valueHoldsPlaceholder(value)).toBe(holds));
