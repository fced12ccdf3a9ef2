import type { Codec } from '../../call/api.ts';
import { toTexts } from '../../connector/spelling.ts';
import { isObject, member, valueAt } from '../../shape/json.ts';
import { documentOf } from '../../shape/rich-text.ts';
import { recordsOf } from '../../wire/message.ts';
import { withAttachmentLinks } from './attachments.ts';
import { readChanges, writeChanges } from './body.ts';
import { isStatus } from './changes.ts';
import { isChangeOf, withPublicFlag } from './entries.ts';
import { asRequestComment, entryFilterOf, readsRequestComments } from './entry-routes.ts';
import { expansionsOf, withExpanded } from './expand.ts';
import { expansionsIn, fieldId, fieldIds, isComments, selectExpansions, selectFields } from './fields.ts';
import { withBareKeys, withKeysAsRecords } from './keys.ts';

/** Jira's field ids, rich text and syntax for changes. */
export const jiraCodec: Codec = {
  fieldId,
  select: (names, { role, default: usual }, { operation: { resource } }) =>
    role === 'expand' ? selectExpansions(resource, names) : selectFields(resource, names, usual),
  fieldNames: (fields, { role }) => (role === 'expand' ? expansionsIn(fields.keys()) : fieldIds(fields)),
  readRow: (row, resource) => withPublicFlag(withKeysAsRecords(row, resource)),
  isChangeOf,
  // Data Center gives a sprint as one text: `…Sprint@5e1f[id=7,rapidViewId=1,…]`. Its keys can come in any order.
  idIn: (value) => {
    const ids = typeof value === 'string' ? [...value.matchAll(/[[,]id=(\d{1,15})(?=[,\]])/g)] : [];
    return ids.length === 1 ? ids[0]?.[1] : undefined;
  },
  entryFilter: entryFilterOf,
  expansions: expansionsOf,
  withWarnings: (around, warnings) => ({
    ...around,
    warningMessages: [...warnings, ...toTexts(around['warningMessages'])],
  }),
  finishReply(given, call, documents) {
    const { rows, around } = withExpanded(given, call, documents);
    return { rows: readsRequestComments(call) ? rows.map(asRequestComment) : rows, around };
  },
  // Only a link into the API can be followed through the proxy.
  link: (url) => (url.includes('/rest/') ? url.slice(url.indexOf('/rest/')) : undefined),
  writeRows: (records, call, base) =>
    records.map((record) => withAttachmentLinks(withBareKeys(record, call.operation.resource), call, base)),
  placeholder(field, text, { base }) {
    if (fieldId(field) === 'attachment') return [{ filename: text }];
    const rich = base?.documents ? documentOf(text) : text;
    if (isComments(field)) return { comments: [{ body: rich }] };
    return field.type === 'text' ? rich : undefined;
  },
  readChanges,
  writeChanges,
  label(wire) {
    const name = member(wire, 'displayName');
    return typeof name === 'string' ? name : undefined;
  },
  pagePath: ({ key }, { name }) =>
    typeof key === 'string' && (name === 'Issue' || name === 'Project')
      ? `/browse/${encodeURIComponent(key)}`
      : undefined,
  reference: ({ key, id }) => ({ key, id }),
  async spell(field, wire, { call, needed, get }) {
    const [key, name] = isObject(wire) && field.write?.keys ? (Object.entries(wire)[0] ?? []) : [];
    if (!isObject(wire) || key === undefined || typeof name !== 'string') return wire;
    // A transition is always looked up, since an approver needs its destination as much as policy does.
    if (isStatus(field)) {
      const [issue] = toTexts(call.arguments['path key']);
      const answer = issue === undefined ? undefined : await get(`/issue/${encodeURIComponent(issue)}/transitions`);
      const found = answer && recordsOf(answer['transitions']).find(({ id }) => id === wire['id']);
      return { ...wire, name: valueAt(found, ['to', 'name']) ?? undefined };
    }
    const resolve = field.write?.resolve;
    if (!needed || !resolve?.by.includes(key)) return wire;
    const isPlain = /^\w[\w:@.-]*$/.test(name);
    const found = isPlain ? await get(resolve.route.replace('{}', encodeURIComponent(name))) : undefined;
    const [canonical] = field.value.find((path) => typeof valueAt(found, path) === 'string') ?? [];
    // An object with no key has no value that policy can read, so the call is denied.
    return canonical === undefined ? {} : { ...wire, [canonical]: member(found, canonical) };
  },
};
