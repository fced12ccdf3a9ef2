import { syntaxError, tokenize, type Token } from './tokens.ts';

export type Operand =
  | { readonly kind: 'empty' }
  | { readonly kind: 'literal'; readonly text: string }
  | { readonly kind: 'function'; readonly name: string; readonly args: readonly string[] };

/** One comparison. The negative operators parse as NOT around their positive twin, and IN and IS as `=`. */
export interface Clause {
  readonly kind: 'clause';
  readonly field: string;
  readonly operator: '=' | '~' | '<' | '<=' | '>' | '>=' | 'was' | 'changed';
  readonly operands: readonly Operand[];
  /** BY, FROM, AFTER and their kin, after a history operator. */
  readonly predicates: readonly { readonly name: string; readonly operands: readonly Operand[] }[];
}

export type Condition =
  | Clause
  | { readonly kind: 'not'; readonly inner: Condition }
  | { readonly kind: 'and' | 'or'; readonly parts: readonly Condition[] };

export interface Query {
  readonly where: Condition | undefined;
  readonly order: readonly { readonly field: string; readonly direction: string | undefined }[];
}

const MAX_DEPTH = 200;
const PREDICATES = ['after', 'before', 'on', 'during', 'by', 'from', 'to'];
const RESERVED = new Set([
  ...PREDICATES,
  ...'and or not in is was changed empty null order asc desc select where group having limit'.split(' '),
]);

/** Parses a whole query, or refuses it with 400. */
export const parseJql = (jql: string): Query => new Parser(jql).query();

class Parser {
  readonly #jql: string;
  readonly #tokens: Token[];
  #position = 0;
  #depth = 0;

  constructor(jql: string) {
    this.#jql = jql;
    this.#tokens = tokenize(jql);
  }

  query(): Query {
    const where = this.#next.kind === 'end' || this.#sees('order') ? undefined : this.#disjunction();
    let order: Query['order'] = [];
    if (this.#take('order')) {
      this.#expect('by');
      order = this.#separated([','], () => ({ field: this.#field(), direction: this.#take('asc', 'desc') }));
    }
    if (this.#next.kind !== 'end') this.#fail("either 'OR' or 'AND'");
    return { where, order };
  }

  #disjunction(): Condition {
    const conjunction = (): Condition => ({
      kind: 'and',
      parts: this.#separated(['and', '&&', '&'], () => this.#unary()),
    });
    return { kind: 'or', parts: this.#separated(['or', '||', '|'], conjunction) };
  }

  #unary(): Condition {
    if (this.#take('not', '!')) return { kind: 'not', inner: this.#nested(() => this.#unary()) };
    if (!this.#take('(')) return this.#comparison();
    const inner = this.#nested(() => this.#disjunction());
    this.#expect(')');
    return inner;
  }

  #comparison(): Condition {
    const field = this.#field();
    const clause = (negated: unknown, operator: Clause['operator'], operands: Operand[]): Condition => {
      const predicates = operator === 'was' || operator === 'changed' ? this.#predicates() : [];
      const inner: Clause = { kind: 'clause', field, operator, operands, predicates };
      return negated ? { kind: 'not', inner } : inner;
    };
    const symbol = this.#take('=', '~', '<', '<=', '>', '>=');
    if (symbol) return clause(false, symbol, [this.#operand()]);
    if (this.#take('!=')) return clause(true, '=', [this.#operand()]);
    if (this.#take('!~')) return clause(true, '~', [this.#operand()]);
    if (this.#take('changed')) return clause(false, 'changed', []);

    const verb = this.#take('is', 'was');
    const negated = this.#take('not');
    if (verb === 'was') return clause(negated, 'was', this.#take('in') ? this.#list() : [this.#operand()]);
    if (verb === 'is')
      return this.#sees('empty', 'null') ? clause(negated, '=', [this.#operand()]) : this.#fail('EMPTY');
    return this.#take('in') ? clause(negated, '=', this.#list()) : this.#fail('an operator');
  }

  #predicates(): Clause['predicates'] {
    const predicates = [];
    for (let name = this.#take(...PREDICATES); name; name = this.#take(...PREDICATES)) {
      predicates.push({ name, operands: this.#operands() });
    }
    return predicates;
  }

  #field(): string {
    const name = this.#text('a field name');
    if (!this.#take('[')) return name;
    const id = this.#text('a custom field id');
    this.#expect(']');
    return `${name}[${id}]`;
  }

  #list(): Operand[] {
    const isFunction = this.#tokens[this.#position + 1]?.text === '(';
    return this.#sees('(') || isFunction ? this.#operands() : this.#fail('a list');
  }

  #operands(): Operand[] {
    if (!this.#take('(')) return [this.#operand()];
    const operands = this.#nested(() => this.#separated([','], () => this.#operands()));
    this.#expect(')');
    return operands.flat();
  }

  #operand(): Operand {
    if (this.#take('empty', 'null')) return { kind: 'empty' };
    const text = this.#text('either a value, list or function');
    if (!this.#take('(')) return { kind: 'literal', text };
    const args = this.#sees(')') ? [] : this.#separated([','], () => this.#text('an argument'));
    this.#expect(')');
    return { kind: 'function', name: text, args };
  }

  #text(expected: string): string {
    const { kind, text } = this.#next;
    if (kind !== 'quoted' && (kind !== 'word' || RESERVED.has(text.toLowerCase()))) this.#fail(expected);
    this.#position++;
    return text;
  }

  #separated<Item>(separators: string[], item: () => Item): Item[] {
    const items = [item()];
    while (this.#take(...separators)) items.push(item());
    return items;
  }

  #nested<Item>(item: () => Item): Item {
    if (++this.#depth > MAX_DEPTH) this.#fail(`at most ${MAX_DEPTH} levels of nesting`);
    const result = item();
    this.#depth--;
    return result;
  }

  get #next(): Token {
    return this.#tokens[this.#position] ?? { kind: 'end', text: '', at: this.#jql.length };
  }

  #sees<Text extends string>(...texts: Text[]): Text | undefined {
    const { kind, text } = this.#next;
    const lower = text.toLowerCase();
    return texts.find((wanted) => wanted === lower && kind === (/\w/.test(wanted) ? 'word' : 'symbol'));
  }

  #take<Text extends string>(...texts: Text[]): Text | undefined {
    const seen = this.#sees(...texts);
    if (seen) this.#position++;
    return seen;
  }

  #expect(text: string): void {
    if (!this.#take(text)) this.#fail(`'${text}'`);
  }

  #fail(expected: string): never {
    const { kind, text, at } = this.#next;
    const found = kind === 'end' ? 'the end of the query' : `'${text}'`;
    throw syntaxError(this.#jql, at, `Expecting ${expected} but got ${found}.`);
  }
}
