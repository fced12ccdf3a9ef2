import { refusalOf } from '../../wire/testing/outcome.ts';
import { parseEncodedQuery } from './parse.ts';
import { printEncodedQuery } from './print.ts';

const is = (field) => ({ kind: 'compare', field, operator: '=', value: '1' });
const call = (helper, ...args) => ({ helper, args });

test('OR binds tighter than AND, NQ is loosest, and the order is lifted out', () => {
  expect(parseEncodedQuery('a=1^ORb=1^ORDERBYDESCx^c=1^NQd=1^EQ^ORDERBYy.z')).toEqual({
    segments: [[[is('a'), is('b')], [is('c')]], [[is('d')]]],
    orderBy: [
      { field: 'x', direction: 'desc' },
      { field: 'y.z', direction: 'asc' },
    ],
  });
});

test.each([
  ['f<=a=b', { kind: 'compare', operator: '<=', value: 'a=b' }],
  ['f=a,b@c', { kind: 'compare', operator: '=', value: 'a,b@c' }],
  ['f>javascript:gs.hoursAgo(-3)', { kind: 'compare', operator: '>', value: call('hoursAgo', -3) }],
  ['fNOT LIKEa b', { kind: 'match', operator: 'NOT LIKE', value: 'a b' }],
  ['fINSTANCEOFtask', { kind: 'match', operator: 'INSTANCEOF', value: 'task' }],
  ['fNOT INa,b c', { kind: 'list', operator: 'NOT IN', values: ['a', 'b c'] }],
  ['fISNOTEMPTY', { kind: 'presence', operator: 'ISNOTEMPTY' }],
  ['fGT_FIELDg.h', { kind: 'fields', operator: 'GT_FIELD', other: 'g.h' }],
  [
    'fRELATIVEGT@minute@ahead@5',
    { kind: 'relative', operator: 'RELATIVEGT', unit: 'minute', direction: 'ahead', amount: 5 },
  ],
  [
    "fBETWEEN2030@javascript:gs.dateGenerate('2031-02-03','end')",
    { kind: 'between', operator: 'BETWEEN', from: '2030', to: call('dateGenerate', '2031-02-03', 'end') },
  ],
  [
    'fONToday@javascript:gs.beginningOfToday()@javascript:gs.endOfToday()',
    { kind: 'period', operator: 'ON', label: 'Today', from: call('beginningOfToday'), to: call('endOfToday') },
  ],
  [
    "fDATEPARTJune@javascript:gs.datePart('month','june','EE')",
    { kind: 'datePart', operator: 'DATEPART', label: 'June', part: call('datePart', 'month', 'june', 'EE') },
  ],
])('types %s, and prints it back', (text, term) => {
  const query = parseEncodedQuery(text);
  expect(query.segments).toEqual([[[{ field: 'f', ...term }]]]);
  expect(printEncodedQuery(query)).toBe(text);
});

test('a text search is a term of its own', () => {
  expect(parseEncodedQuery('GOTO123TEXTQUERY321=vpn').segments).toEqual([[[{ kind: 'search', value: 'vpn' }]]]);
});

test.each([
  ['', ''],
  ['^ORDERBYa', 'ORDERBYa'],
  ['a=1^', 'a=1'],
  ['a=NULL^b!=NULL^cNOTLIKEx', 'aISEMPTY^bISNOTEMPTY^cNOT LIKEx'],
  ['a>javascript: gs.dateGenerate("2031-02-03", "start");', "a>javascript:gs.dateGenerate('2031-02-03','start')"],
  ['aCONTAINSx^bDOES NOT CONTAINy', 'aLIKEx^bNOT LIKEy'],
  ['a>javascript:gs.dateGenerate("2031-02-03 04:05:06")', "a>javascript:gs.dateGenerate('2031-02-03','04:05:06')"],
])('reads %j as %j', (text, printed) => expect(printEncodedQuery(parseEncodedQuery(text))).toBe(printed));

test.each([
  ['^ORa=1', 'OR with no condition before it at character 2'],
  ['NQa=1', 'NQ with no condition before it at character 1'],
  ['a=1^ORDERBYb^ORc=1', 'OR with no condition before it at character 14'],
  ['a=1^NQ', 'expected a field name in lower case at character 7'],
  ['a=1^NQORb=1', 'expected a field name in lower case at character 7'],
  ['a=1^EQ^b=1', 'a condition after EQ at character 8'],
  ['a=1^^ORb=1', 'a doubled caret at character 4'],
  ['a=1\n', 'a control character at character 4'],
  ['Active=true', 'expected a field name in lower case at character 1'],
  ['ORDERBYa b', 'expected a field name in lower case at character 8'],
  ['aNEAR1', 'expected an operator at character 2'],
  ['aISEMPTYx', 'expected no value after ISEMPTY'],
  ['aSAMEASb c', 'expected a field name after SAMEAS'],
  ['aBETWEEN1@2@3', 'expected two parts joined by `@`'],
  ['aONToday', 'expected `label@start@end`'],
  ['aRELATIVEGT@eon@ago@1', 'expected a time such as'],
  ['aIN1,,2', 'an empty value'],
  ['JOINa.b=c.d!e=1', 'JOIN is not supported (a list of one table takes a single JOIN, as its last condition)'],
  ['a=1^RLQUERYb.c,>0^ENDRLQUERY', 'RLQUERY is not supported'],
  ['SUBQUERYa,b,c^ENDSUBQUERY', 'SUBQUERY is not supported'],
  ['a=1^GROUPBYb^ORc=1', 'OR with no condition before it'],
  ['aDYNAMIC1', 'DYNAMIC is not supported'],
  ['aIN_HIERARCHY1', 'IN_HIERARCHY is not supported'],
  ['javascript:query()', 'a script in place of a condition'],
  ['aINjavascript:gs.now()', 'a script in place of a value'],
  ['123TEXTQUERY321=javascript:x', 'a script in place of a value'],
  ['a=javascript:gs.getUserName()', 'only a `javascript:gs.*` date helper'],
  ['a= JavaScript:gs.now()', 'only a `javascript:gs.*` date helper'],
  ['a=javascript:gs.daysAgo(x)', 'only a `javascript:gs.*` date helper'],
  ['a=javascript:gs.daysAgo(1);run()', 'only a `javascript:gs.*` date helper'],
  [`a=javascript:gs.dateGenerate("'+x+'",'end')`, 'only a `javascript:gs.*` date helper'],
])('refuses %j', (text, cause) => expect(refusalOf(() => parseEncodedQuery(text))).toMatch(cause));

test.each([
  ['longer than 65,536 characters', 65_536, (size) => `a=${'b'.repeat(size - 2)}`],
  ['more than 1,000 terms', 1000, (size) => 'a=1^'.repeat(size)],
])('refuses a query just past a limit: %s', (cause, limit, query) => {
  expect(parseEncodedQuery(query(limit)).segments).toHaveLength(1);
  expect(refusalOf(() => parseEncodedQuery(query(limit + 1)))).toMatch(cause);
});
