import type { Form } from './form.ts';

const MAX_URL = 8192;
const PORTS: Readonly<Record<string, number>> = { 'http:': 80, 'https:': 443 };
/** A name, an IPv4 address, or an IPv6 address that stands for no IPv4 one. */
const HOST = /^([\w-]+(\.[\w-]+)*|\[(?!::ffff:)[\da-f:]+\])$/;
/** Servers differ on whether these part the segments of a path. */
const AMBIGUOUS_PATH = /\/\/|;|%([01].|2F|5C|25)/;

/** An HTTP or HTTPS URL, as a browser would send it. */
export const URL_FORM: Form = {
  normalise(text) {
    if (text.length > MAX_URL) return { advice: `keep it to ${MAX_URL} characters` };
    if (/[\s\\\p{Cc}\p{Cs}]|[,;|]https?:/iu.test(text)) return { advice: 'give one URL, with no space or backslash' };
    if (!/^https?:\/\/[^/]/i.test(text) || !URL.canParse(text))
      return { advice: 'give it as a whole URL that starts with `https://` or `http://`' };
    const url = new URL(text);
    if (url.username || url.password) return { advice: 'leave out the user and password' };
    url.hostname = url.hostname.replace(/\.$/, '');
    if (!HOST.test(url.hostname)) return { advice: 'give its host as a plain name or address' };
    // A stray `%` is escaped first, or decoding its neighbours could make a new escape of it.
    url.pathname = url.pathname.replace(/%(?![\da-f]{2})/gi, '%25').replace(/%[\da-f]{2}/gi, plainest);
    return url.href;
  },
  parts: {
    types: { scheme: 'string', host: 'string', port: 'long', path: 'string', query: 'string' },
    read(normal) {
      const { protocol, hostname, port, pathname, search } = new URL(normal);
      return {
        scheme: protocol.slice(0, -1),
        host: hostname,
        port: port === '' ? (PORTS[protocol] ?? 0) : Number(port),
        path: AMBIGUOUS_PATH.test(pathname) ? { advice: 'write it with no `//`, `;` or encoded slash' } : pathname,
        query: search.slice(1),
      };
    },
  },
};

/** `%61` is `a`, and `%c3` is `%C3`. */
function plainest(escape: string): string {
  const character = String.fromCharCode(Number.parseInt(escape.slice(1), 16));
  return /[\w.~-]/.test(character) ? character : escape.toUpperCase();
}
