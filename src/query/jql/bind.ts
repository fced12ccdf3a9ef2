import type { FieldPath, Filter, NamedRecord, NamedValue, Query, QueryContext } from '../../call/query.ts';
import type { Order, SortKey, Term as QueryTerm } from '../../call/query.ts';
import type { Field, Resource } from '../../connector/model.ts';
import { badRequest, type Fault } from '../../wire/fault.ts';
import { cite } from '../../wire/message.ts';
import type { Clause, FieldRef, Operand, Query as JqlQuery, SortField, Term } from './ast.ts';
import { kindOf } from './functions.ts';
import { isEquality, keyOf, keyOfSet, namingsOf, probeFor, readsHistory } from './missing.ts';
import { printJql } from './print.ts';
import { asksForEpic, conjunctsOf, LINK_TYPE, PARENT, readsRelated, testedField } from './related.ts';
import { isLiteral, isSet, membersOf, term as newTerm, termsOf } from './terms.ts';

/** Jira compares values of these types as they are written. It looks the others up. */
const UNNAMED_TYPES = ['text', 'long', 'datetime'];
/** The query names of the fields that stand for an issue's history, and for the groups of its users. */
const HISTORY = 'changelog';
const GROUPS = 'membersOf';
const EPICS = newTerm('issuetype', '=', { kind: 'text', value: 'Epic' });

const indexes = new WeakMap<Resource, ReadonlyMap<string, Field>>();

/** The field that has this name in JQL, in any case. */
export function fieldCalled(resource: Resource, name: string): Field | undefined {
  let index = indexes.get(resource);
  if (!index) {
    const all = [...resource.fields.values()];
    index = new Map(all.flatMap((field) => field.query.map((alias) => [alias.toLowerCase(), field] as const)));
    indexes.set(resource, index);
  }
  return index.get(name.toLowerCase());
}

/** The caller's query in the connector's own names, with all that each term reads and names. The rest is refused. */
export function bindJql({ where, orderBy }: JqlQuery, context: QueryContext): Filter<Clause> {
  const keys = orderBy.map(({ field: given, direction }): SortKey => {
    const { field, name } = resolve(given, context, []);
    if (field.embeds.length > 0) throw refusal(`ORDER BY ${cite(given.name)} reads other records`);
    const isText = field.type === 'text' || (field.type === 'string' && field.shape.kind !== 'object');
    return { name, path: [field], descending: direction && direction === 'desc', empty: isText ? 'last' : undefined };
  });
  // With no order, Jira ranks a text search by how rare its words are among all issues, the hidden ones too.
  const ranks =
    keys.length === 0 && where !== undefined && termsOf(where).some(({ operator }) => operator.endsWith('~'));
  const conjuncts = conjunctsOf(where);
  const stray = (where ? termsOf(where) : []).find((one) => readsRelated(one) && !conjuncts.includes(one));
  if (stray) {
    const name = cite(stray.field.name);
    throw refusal(`this condition on ${name} cannot stand under OR or NOT, where it would show hidden issues`);
  }
  const bound = where && bindClause(where, context, false);
  const related = conjuncts.filter(readsRelated).map((native) => {
    const field = fieldCalled(context.resource, testedField(native));
    // `holdsAmong` reads an issue as Jira writes it, and a tool can write it otherwise.
    if (field?.path[0] !== 'fields')
      throw refusal(`this condition on ${cite(native.field.name)} cannot be tested here`);
    return { field, native };
  });
  return { where: bound, order: orderOf(keys, ranks), related };
}

/** With `unique`, the key breaks ties. */
export function orderOf(keys: readonly SortKey[], unique: boolean): Order {
  const orderBy = keys.map(({ name, descending }): SortField => ({
    field: { name },
    direction: descending === undefined ? undefined : descending ? 'desc' : 'asc',
  }));
  if (unique && !keys.some(({ name }) => name === 'key')) orderBy.push({ field: { name: 'key' }, direction: 'desc' });
  return { text: printJql({ where: undefined, orderBy }), keys };
}

/** A clause as one term, with the records and values that it names. */
export function namingTerm(native: Clause, resource: Resource, reads: readonly FieldPath[]): QueryTerm<Clause> {
  const records: NamedRecord[] = [];
  const values: NamedValue<Clause>[] = [];
  for (const one of termsOf(native)) {
    const field = fieldCalled(resource, one.field.name);
    if (!field) continue;
    // An equality on the row's own key needs no look-up: the row test drops a hidden row.
    const embeds = field.embeds.length > 0 && one.field.name.toLowerCase() !== LINK_TYPE;
    const namesRecord = field.name === resource.title ? /^[<>]/.test(one.operator) : embeds;
    const namesValue = (isEquality(one) || readsHistory(one)) && !UNNAMED_TYPES.includes(field.type);
    if (one.field.name === PARENT && one.operator === 'is not') values.push({ key: keyOfSet(one), probe: one });
    for (const naming of namesRecord || namesValue ? namingsOf(one) : []) {
      const { operand } = naming;
      const key = keyOf(naming);
      const linked = operand.kind === 'function' && kindOf(operand) === 'links';
      const id = isLiteral(operand) ? namesRecord && operand.value : linked && operand.args[0];
      if (typeof id === 'string') records.push({ key, resource: field.embeds[0] ?? resource.name, id });
      const rows = newTerm(naming.name, readsHistory(one) ? 'was' : '=', operand);
      const excluded = /!=|not/.test(one.operator);
      const chosen = isLiteral(operand) && !naming.by ? { field, text: operand.value, rows, excluded } : undefined;
      // A record that the agent may get is there, so Jira's refusal of it has another cause.
      if (namesValue && typeof id !== 'string') values.push({ key, probe: probeFor(naming), chosen });
    }
  }
  return { kind: 'term', reads, records, values, native };
}

/** `negated` says that the clause stands under an odd number of NOTs. */
function bindClause(clause: Clause, context: QueryContext, negated: boolean): Query<Clause> {
  if (clause.kind === 'not') return { kind: 'not', of: bindClause(clause.of, context, !negated) };
  if (clause.kind !== 'term')
    return { kind: clause.kind, of: clause.of.map((part) => bindClause(part, context, negated)) };
  const name = clause.field.name.toLowerCase();
  if ((name === 'text' || name === 'textfields') && clause.field.property === undefined) {
    if (clause.operator !== '~' || !clause.operand || !isLiteral(clause.operand)) {
      throw refusal(`\`${name}\` takes only \`~\` and a text`);
    }
    return { kind: 'search', native: { ...clause, field: { name } } };
  }
  const reads: FieldPath[] = [];
  const native = checkTerm(clause, context, reads, negated);
  const isId = (one: Operand): boolean => isLiteral(one) && /^\d+$/.test(one.value);
  return {
    ...namingTerm(native, context.resource, reads),
    byIds: (clause.operator === '=' || clause.operator === 'in') && membersOf(clause.operand).every(isId),
    inexact: /[~<>]/.test(clause.operator),
    amongVisible: native.kind === 'term' && asksForEpic(native) ? EPICS : undefined,
  };
}

function resolve(given: FieldRef, { resource }: QueryContext, reads: FieldPath[]): { field: Field; name: string } {
  const field = fieldCalled(resource, given.name);
  const name = field?.query[0];
  if (given.property !== undefined) throw refusal(`the properties of ${cite(given.name)} cannot be searched`);
  if (!field || name === undefined)
    throw refusal(`the field ${cite(given.name)} is not one that the connector declares`);
  reads.push([field]);
  return { field, name };
}

function checkTerm(term: Term, context: QueryContext, reads: FieldPath[], negated: boolean): Clause {
  const { field, name } = resolve(term.field, context, reads);
  if (field.search && isEquality(term) && membersOf(term.operand).some(isLiteral)) {
    throw refusal(`${cite(term.field.name)} is text, which Jira cannot compare whole; use \`~\` or \`!~\``);
  }
  // Some sites search file names, which are masked one by one.
  if (name === 'attachments' && term.operator !== 'is' && term.operator !== 'is not')
    throw refusal('`attachments` takes only `IS EMPTY` and `IS NOT EMPTY`');
  if (readsHistory(term)) resolve({ name: HISTORY }, context, reads);
  const check = (given: Operand): Operand => checkOperand(given, field, context, reads);
  const operand = term.operand && check(term.operand);
  const history = term.history.map((one) => ({ ...one, operand: check(one.operand) }));

  // Jira finds a user by e-mail address too, which is a field of its own.
  if (history.some((one) => one.name === 'by' && namesAddress(one.operand))) throw byAddress('BY');
  const isUser = field.value.some(([key]) => key === 'accountId');
  if (isUser && [term.operand, ...term.history.map((one) => one.operand)].some(namesAddress)) {
    const inside = [...context.resource.fields.values()].filter(({ holder }) => holder === field.name);
    if (inside.length === 0 || readsHistory(term)) throw byAddress(cite(term.field.name));
    reads.push(...inside.map((one): FieldPath => [one]));
  }

  const checked = { ...term, field: { name }, operand, history };
  return field.embeds.length > 0 ? reference(checked, negated) : checked;
}

/** A comparison with another record. It must not tell a row whose record is hidden from one that has none. */
function reference(term: Term, negated: boolean): Clause {
  const { name } = term.field;
  // An issue whose parent is hidden has none, so Jira is asked for all issues. Each row is tested afterwards.
  if (readsRelated(term) && name === PARENT) return term.operator === 'is' ? isSet('key') : term;
  if (asksForEpic(term)) return term;
  const members = membersOf(term.operand);
  const includes = term.operator === '=' || term.operator === 'in';
  if (!isEquality(term) || !members.every(isLiteral) || (readsRelated(term) && !includes)) {
    const operators = readsRelated(term) ? '= and IN' : '=, !=, IN and NOT IN';
    throw refusal(`${cite(name)} takes only ${operators} with names, as the rest would show hidden issues`);
  }
  const among: Term = { ...term, operator: 'in', operand: { kind: 'list', of: members } };
  // The negation of `among` alone would skip the rows in which the field is unset.
  const is: Clause = includes && !negated ? among : { kind: 'and', of: [among, isSet(name)] };
  return includes ? is : { kind: 'not', of: is };
}

function checkOperand(operand: Operand, field: Field, context: QueryContext, reads: FieldPath[]): Operand {
  if (operand.kind === 'list')
    return { kind: 'list', of: operand.of.map((one) => checkOperand(one, field, context, reads)) };
  if (operand.kind !== 'function') return operand;
  const kind = kindOf(operand);
  const needed = kind === 'group' ? GROUPS : kind === 'links' ? LINK_TYPE : undefined;
  const fits = kind !== 'links' || field.name === context.resource.title;
  if (!kind || !fits || (needed !== undefined && !fieldCalled(context.resource, needed)))
    throw refusal(`the function ${cite(operand.name)} may read other records`);
  if (needed !== undefined) resolve({ name: needed }, context, reads);
  if (kind !== 'caller') return operand;
  if (context.account === undefined) throw refusal('`currentUser()` names nobody, as this agent has no account');
  return { kind: 'text', value: context.account };
}

function namesAddress(operand: Operand | undefined): boolean {
  return membersOf(operand).some((member) => isLiteral(member) && member.value.normalize('NFKC').includes('@'));
}

function byAddress(where: string): Fault {
  return refusal(`${where} names a user by e-mail address; use the account id`);
}

function refusal(reason: string): Fault {
  return badRequest(`unsupported JQL: ${reason}`);
}
