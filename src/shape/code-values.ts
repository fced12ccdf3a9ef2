// What follows `password =` in source code, and is no secret. Each shape is narrow, as a password can hold any character.

/** Only this much of a value is read, which keeps the search linear. */
const MAX_READ = 160;

/** The value ends here, or the next argument or member begins. */
const END = String.raw`(?:[,;.:)\]}]*(?:[\s"]|\\[rn"]|$)|['\x60][,;)]*(?:\s|$)|[)\]}]*,(?:\w+[=:]|\{))`;
const WORD = String.raw`null|none|nil|true|false|undefined|required|missing|invalid|expired|await|lambda|function|async|typeof`;
const TYPE = String.raw`(?:&?str|string|bytes|int|float|number|bool|boolean|any|unknown|object|dict|list|secretstr)(?:\[\]|\?)?`;
const PLAIN = `(?:${WORD}|${TYPE})`;
const NAME = String.raw`[A-Za-z_]\w*`;
const STEP = String.raw`(?:\??\.|::|->)${NAME}`;
const ROOT = String.raw`(?:self|this|\$this|cls|process|import|os|env|conf|config|cfg|settings|args|opts|options|params|props|req|request|res|response|data|ctx|user|var|local|secrets|creds|credentials)`;
/** `os.getenv`, `get_token` or `getToken`, and not `xK9`. */
const CALLEE = String.raw`(?:\$?${NAME}(?:${STEP})+|_*[A-Za-z]+(?:_[A-Za-z\d]+)+|\$_[A-Z]+|[A-Z]{3,}|[:$]?[A-Za-z][a-z]+(?:[A-Z][a-z]+)*[A-Z]{0,4})`;
const CLOSE = String.raw`[)\]]+(?:!?${END}|\??\.[a-z]|[([])`;
const ARGUMENTS = String.raw`(?:${CLOSE}|[bfr]?\\?["'\x60]|\r?\n[ \t]|\{\s|(?:[$&*:]?${NAME}(?:${STEP})*|-?\d{1,3})(?:${CLOSE}|, | [-+*/%|] |[=([](?:["'\w]|${CLOSE})))`;
const VARIABLE = [
  String.raw`\$\{[\w.]+(?::?-|:?\?[^}\n]*)?\}`,
  String.raw`\$?\{\{ *[A-Za-z_.][^{}\n]*\}\}`,
  String.raw`#?\{[a-z_.]+\}`,
  String.raw`\$\([A-Za-z_]+(?:\)| [^)\n]*\))`,
  String.raw`\$(?:[A-Z]+(?:_[A-Z\d]+)*|env:\w+|[a-z_]*(?:[Pp]assword|[Tt]oken|[Ss]ecret|[Kk]ey))`,
  String.raw`%[A-Z_]+%`,
].join('|');

const BARE: readonly RegExp[] = [
  new RegExp(`^={0,2}${PLAIN}(?:[|=]${PLAIN})*${END}`, 'i'),
  new RegExp(`^${CALLEE}[([]${ARGUMENTS}`),
  new RegExp(`^${ROOT}(?:${STEP})+!?${END}`),
  new RegExp(`^(?:${VARIABLE})${END}`),
  // A type in a signature, such as `Option<String>` or `AccessToken,`.
  /^(?:[A-Z][a-z]+)+<&?[A-Za-z]+(?:>+(?:[,;)\s]|$)|, )/,
  /^(?:[A-Z][a-z]+)*(?:Token|Str|String|Buffer|Type)(?:[,;)](?:[\s:]|$)| [=|] )/,
];
const QUOTED: readonly RegExp[] = [
  new RegExp(String.raw`^(?:${VARIABLE})\\?["']`),
  // The quote closes a string, as in `input("Password: ")`.
  /^(?:\)+(?:[;,]?(?:\r?\n|$)|\.[a-z]+\()| \+ [a-z_][\w.]*[\s);,])/i,
];
/** `self.token = token` and `connect(password=password)`. */
const PASSED_ON =
  /(?<=\b(?:self|this)\._?(\w{1,64}) ?= ?)\1(?![^\s;])|(?<=[(,{]\s{0,64}(\w{1,64})(?: ?= ?|: ))\2(?:[,)]| \})/y;

/** Whether the value at this place, which follows a secret's name, is plainly code. */
export function isCode(text: string, at: number): boolean {
  // The `#` keeps a long value that is cut short from seeming to end there.
  const value = text.slice(at, at + MAX_READ) + (at + MAX_READ < text.length ? '#' : '');
  if (/["']/.test(text.charAt(at - 1))) return QUOTED.some((shape) => shape.test(value));
  PASSED_ON.lastIndex = at;
  return BARE.some((shape) => shape.test(value)) || PASSED_ON.test(text);
}
