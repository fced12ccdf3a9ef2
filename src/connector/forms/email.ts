import { domainToASCII } from 'node:url';
import type { Form } from './form.ts';

const MAX_ADDRESS = 254;
const SEPARATOR = ', ';
/** A mail server may route by `%` and `!`, and a library may decode quotes and `=?…?=`, so none of these is taken. */
const ADDRESS = /^(\w[\w.+'=&#$/~-]*)@([\p{L}\p{M}\p{N}.-]+)$/u;
const DOMAIN = /^[a-z\d-]+(\.[a-z\d-]+)*$/;

/** One bare address, or several with commas or semicolons between them. It is sent in its own case, and read in lower case. */
export const EMAIL: Form = {
  normalise(text) {
    const addresses = text.split(/[,;]/).map((one) => normalAddress(one.trim()));
    return addresses.includes(undefined)
      ? { advice: 'give plain addresses, such as `ann@example.com`, with no name or quotes' }
      : addresses.join(SEPARATOR);
  },
  separator: SEPARATOR,
  parts: {
    types: { address: 'string', domain: 'string' },
    read: (address) => ({ address: address.toLowerCase(), domain: address.slice(address.indexOf('@') + 1) }),
  },
};

function normalAddress(text: string): string | undefined {
  const [, local, written = ''] = (text.length <= MAX_ADDRESS && ADDRESS.exec(text)) || [];
  const domain = domainToASCII(written).replace(/\.$/, '');
  return local !== undefined && DOMAIN.test(domain) ? `${local}@${domain}` : undefined;
}
