// Names and URIs at an endpoint. Each begins with its server's label, so no server can take another's.
import { createHash } from 'node:crypto';
import type { Member } from '../../../config/mcp-endpoints.ts';

/** What model APIs accept as a tool's name. */
const MAX_NAME = 64;
const ACCEPTED = /^[\w-]+$/;
const DIGEST_LENGTH = 12;
const SHORTENED = new RegExp(`_[\\da-f]{${DIGEST_LENGTH}}$`);

/** A server, and what it calls the thing. */
export interface Owned {
  readonly member: Member;
  readonly own: string;
}

/** `files__read`. A name that is too long or has other characters is cut, and ends in its digest. */
export function publicName({ label }: Member, own: string): string {
  const name = `${label}__${own}`;
  if (ACCEPTED.test(own) && name.length <= MAX_NAME && !isShortened(own)) return name;
  const digest = createHash('sha256').update(JSON.stringify(own)).digest('hex').slice(0, DIGEST_LENGTH);
  return `${name.replace(/[^\w-]/g, '_').slice(0, MAX_NAME - DIGEST_LENGTH - 1)}_${digest}`;
}

/** Whether only the server's list can say what this name stands for. */
export function isShortened(own: string): boolean {
  return SHORTENED.test(own);
}

export function ownerOfName(members: readonly Member[], name: string): Owned | undefined {
  return ownerOf(members, name, ({ label }) => `${label}__`);
}

/** `obpe:files:file:///a`. A URL parser leaves such a path as it is, and a template stays a template. */
export function publicUri({ label }: Member, own: string): string {
  return `obpe:${label}:${own}`;
}

export function ownerOfUri(members: readonly Member[], uri: string): Owned | undefined {
  return ownerOf(members, uri, (member) => publicUri(member, ''));
}

/** What stands in a list for a server that did not answer. It has no `__` and one colon, unlike any real name or URI. */
export function standIn({ label }: Member): { readonly name: string; readonly uri: string } {
  return { name: `${label}-unavailable`, uri: `obpe:${label}-unavailable` };
}

function ownerOf(members: readonly Member[], text: string, prefixOf: (member: Member) => string): Owned | undefined {
  const member = members.find((one) => text.startsWith(prefixOf(one)));
  return member && { member, own: text.slice(prefixOf(member).length) };
}
