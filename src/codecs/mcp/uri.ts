/** A resource's URI in the two forms that a call needs. */
export interface Uri {
  /** What policy reads. */
  readonly normal: string;
  /** What the server gets. It keeps its escapes, since many servers look a URI up by its exact text. */
  readonly sent: string;
}

const MAX_LENGTH = 8192;
const MAX_ESCAPINGS = 3;
const PARTS = /^([a-z][a-z\d+.-]*:)?(\/\/[^/?#]*)?([^?#]*)(.*)$/is;
const ESCAPES = /(%[\da-f]{2})+/gi;
// eslint-disable-next-line no-control-regex
const AMBIGUOUS = /[\x00-\x1f\x7f\\]|^\s|\s$|(^|[/:?#=&])\.\.([/?#&;]|$)/;

/**
 * Lowers the scheme, resolves `.` and `..`, undoes escapes and joins repeated slashes. `undefined` for a URI that servers
 * read in different ways: one with a control character, a backslash, or a `..` that is escaped or is outside the path.
 */
export function readUri(text: string): Uri | undefined {
  if (text === '' || text.length > MAX_LENGTH) return undefined;
  const [, written = '', authority = '', path = '', rest = ''] = PARTS.exec(text) ?? [];
  const scheme = written.toLowerCase();
  // A file has no query, and a server that drops one would read another file than policy did.
  const tail = (path.startsWith('/') ? withoutDots(path) : path) + (scheme === 'file:' ? '' : rest);
  const [host, place] = [unescaped(authority.slice(2)), unescaped(tail)];
  if (host === undefined || place === undefined || (authority.includes('@') && /[/?#]/.test(host))) return undefined;
  const normal = scheme + originOf(scheme, authority && `//${host}`, place) + withoutRepeats(place);
  return AMBIGUOUS.test(normal) || AMBIGUOUS.test(tail) ? undefined : { normal, sent: scheme + authority + tail };
}

/** A normal URI as a server may also read it: without its query, its fragment and a last slash. */
export function bareUri(normal: string): string {
  return normal.replace(/[?#].*/s, '').replace(/(?<=[^/:])\/$/, '');
}

/** A template with these variables filled in. The others stay as they are. */
export function expandTemplate(template: string, values: ReadonlyMap<string, string>): string {
  return template.replace(/\{([+#./;?&]?)([^{}]*)\}/g, (whole, operator: string, list: string) => {
    const given = namesIn(list).filter((name) => values.has(name));
    if (given.length === 0) return whole;
    const isNamed = operator !== '' && ';?&'.includes(operator);
    const parts = given.map((name) => `${isNamed ? `${name}=` : ''}${values.get(name)}`);
    const separator = operator === '?' ? '&' : ['', '+', '#'].includes(operator) ? ',' : operator;
    return (operator === '+' ? '' : operator) + parts.join(separator);
  });
}

/** A template's variables, in order. */
export function variablesOf(template: string): string[] {
  return [...template.matchAll(/\{[+#./;?&]?([^{}]*)\}/g)].flatMap(([, list = '']) => namesIn(list));
}

function namesIn(list: string): string[] {
  return list.split(',').map((name) => name.replace(/\*$|:\d+$/, ''));
}

function withoutDots(path: string): string {
  const segments = path.split('/').slice(1);
  const kept: string[] = [];
  for (const [at, segment] of segments.entries()) {
    if (segment === '..') kept.pop();
    if (segment !== '.' && segment !== '..') kept.push(segment);
    else if (at === segments.length - 1) kept.push('');
  }
  return `/${kept.join('/')}`;
}

/** Some servers undo escapes more than once. */
function unescaped(text: string, left = MAX_ESCAPINGS): string | undefined {
  const plain = text.replace(ESCAPES, (run) => Buffer.from(run.replaceAll('%', ''), 'hex').toString());
  if (plain === text) return text;
  return left === 0 ? undefined : unescaped(plain, left - 1);
}

function withoutRepeats(place: string): string {
  return place.replace(/^[^?#]*/, (path) => path.replace(/\/(\.?\/)+/g, '/').replace(/\/\.$/, '/'));
}

function originOf(scheme: string, authority: string, place: string): string {
  if (scheme === 'file:') return /^(\/\/localhost)?$/i.test(authority) && place.startsWith('/') ? '//' : authority;
  if (!/^https?:$/.test(scheme) || !URL.canParse(scheme + authority)) return authority;
  return `//${new URL(scheme + authority).host.replace(/\.(?=(:\d+)?$)/, '')}`;
}
