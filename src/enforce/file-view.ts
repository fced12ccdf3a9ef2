// What policy on a record means for the files that are attached to it.
import type { Field, FileFields, Resource } from '../connector/model.ts';
import { UNRESTRICTED } from '../plan/restriction.ts';
import type { Slice } from '../policy/slice.ts';
import type { Pattern } from '../shape/patterns.ts';
import type { FieldVisibility, View } from '../shape/view.ts';
import { staticPermissions } from './permissions.ts';
import { possibleMasks, type Rules } from './possible-masks.ts';
import { distinct } from './row.ts';

const holders = new WeakMap<Resource, readonly Field[]>();
/** A slice stands for one principal under one bundle. */
const views = new WeakMap<Slice, WeakMap<View, View>>();

const sizeMasks = new WeakMap<View, readonly Pattern[]>();

/** The masks on a file's text, if they alone take its size out of this view. */
export function sizeMasksOf(view: View): readonly Pattern[] | undefined {
  return sizeMasks.get(view);
}

/** The view of a file with its parents' masks, or that of a parent without the files that the agent may not list. */
export function withFileRules(rules: Rules, resource: Resource, view: View): View {
  const held = fileHolders(rules, resource);
  if (!resource.file && held.length === 0) return view;
  const slice = rules.slice('get', resource);
  const known = views.get(slice) ?? new WeakMap<View, View>();
  const result =
    known.get(view) ??
    (resource.file ? maskedAsParents(rules, resource, resource.file, view) : withoutDenied(rules, held, view));
  views.set(slice, known.set(view, result));
  return result;
}

/** The fields whose entries are files. */
export function fileHolders({ upstream }: Rules, resource: Resource): readonly Field[] {
  const { resources } = upstream.connector;
  const found =
    holders.get(resource) ??
    [...resource.fields.values()].filter(({ entries }) => resources.get(entries?.resource ?? '')?.file);
  holders.set(resource, found);
  return found;
}

/** An empty list would say that the record has no files. */
function withoutDenied(rules: Rules, held: readonly Field[], view: View): View {
  const isDenied = (resource: Resource | undefined): boolean =>
    !resource || ['get', 'list'].some((action) => !staticPermissions(rules.slice(action, resource)));
  const denied = held.filter(({ entries }) =>
    isDenied(rules.upstream.connector.resources.get(entries?.resource ?? '')),
  );
  return denied.length === 0 ? view : new Map([...view].filter(([, { field }]) => !denied.includes(field)));
}

function maskedAsParents(rules: Rules, resource: Resource, file: FileFields, view: View): View {
  const inherited = parentPatterns(rules, resource);
  const texts = [file.name, file.type, file.text];
  const masked = new Map<string, FieldVisibility>();
  for (const [name, one] of view) {
    masked.set(name, texts.includes(one.field) ? { ...one, patterns: distinct(one.patterns, inherited) } : one);
  }
  // Whatever this view is for, since a list can give the size and a `get` the text.
  const { masks, patterns } = staticPermissions(rules.slice('get', resource))?.strictest ?? UNRESTRICTED;
  if (inherited.length === 0 && !masks.has(file.text.name) && !patterns.has(file.text.name)) return masked;
  // Beside the masked text, the size would give the length of what is masked, and a checksum would confirm a guess at it.
  const tells = (field: Field): boolean =>
    field === file.size || field.follows === file.text.name || (!!file.size && field.follows === file.size.name);
  const left = new Map([...masked].filter(([, { field }]) => !tells(field)));
  const size = file.size && view.get(file.size.name);
  const text = masked.get(file.text.name);
  if (size && !size.mask && text && !text.mask && !masks.has(file.text.name)) {
    const own = patterns.get(file.text.name)?.flatMap((name) => rules.upstream.connector.patterns.get(name) ?? []);
    sizeMasks.set(left, distinct(text.patterns, own ?? []));
  }
  return left;
}

/** Every category that a rule masks in any field of a record that these files can belong to. */
function parentPatterns(rules: Rules, { parent, belongsTo }: Resource): Pattern[] {
  const names = [parent, belongsTo?.resource, ...(belongsTo?.resources.values() ?? [])];
  const parents = [...rules.upstream.connector.resources.values()].filter(({ name }) => names.includes(name));
  return distinct(...parents.map((one) => possibleMasks(rules, one)));
}
