import { z } from 'zod';
import type { Source } from '../config/text-file.ts';
import { nameSchema } from '../config/values.ts';
import { loadYaml, reportInto } from '../config/yaml-file.ts';
import { BUILT_IN_AXES, labelSchema, READ_AXIS, resolveLabel, WRITE_AXIS, type Axes } from '../connector/label.ts';
import { LoadError, type Problem } from '../connector/problem.ts';
import { identifierSchema } from '../connector/schema.ts';
import type { Attribute, AttributeType, Principal } from '../policy/principal.ts';

const text = z.string().refine((value) => value.isWellFormed(), 'must be valid Unicode');

export const principalsSchema = z.strictObject({
  version: z.literal(1),
  axes: z
    .record(identifierSchema, z.array(z.string()).min(2))
    .default({})
    .describe('Further axes of sensitivity, each with its levels from the lowest up.'),
  principals: z.record(
    nameSchema,
    z
      .strictObject({
        attributes: z
          .record(
            identifierSchema,
            z.union([text, z.int(), z.boolean(), z.array(text), z.array(z.int())], {
              error: 'must be text, a whole number, true or false, or a list of texts or of whole numbers',
            }),
          )
          .default({}),
        clearance: labelSchema.optional().describe('The most sensitive field it may read. The default is `internal`.'),
        write_clearance: labelSchema.optional().describe('Likewise for writing. The default is `medium`.'),
        subjects: z
          .array(z.string().min(1))
          .default([])
          .describe('JWT subjects or mTLS names that mean this principal.'),
        on_behalf_of: z.string().optional().describe('The person it acts for, who may not approve its holds.'),
        policy: z.enum(['optional', 'required']).default('optional'),
      })
      .nullable(),
  ),
});

export interface Principals {
  readonly byName: ReadonlyMap<string, Principal>;
  readonly bySubject: ReadonlyMap<string, Principal>;
  /** Every attribute that any principal has. */
  readonly attributes: ReadonlyMap<string, AttributeType>;
  readonly axes: Axes;
}

export function loadPrincipals(source: Source): Principals {
  const { value, yaml } = loadYaml(source, principalsSchema);
  const problems: Problem[] = [];
  const report = reportInto(problems, yaml);
  const axes = new Map([...BUILT_IN_AXES, ...Object.entries(value.axes)]);
  for (const [axis, levels] of Object.entries(value.axes)) {
    if (BUILT_IN_AXES.has(axis)) report(['axes', axis], `\`${axis}\` is built in`);
    if (new Set(levels).size < levels.length) report(['axes', axis], `\`${axis}\` has a level twice`);
  }

  const byName = new Map<string, Principal>();
  const bySubject = new Map<string, Principal>();
  const attributes = new Map<string, AttributeType>();
  const untyped = new Set<string>();
  for (const [name, given] of Object.entries(value.principals)) {
    const label = (key: 'clearance' | 'write_clearance', usual: [string, string]) =>
      resolveLabel(given?.[key], usual, axes, (...problem) => report(['principals', name, key], ...problem));
    const principal: Principal = {
      name,
      attributes: new Map(Object.entries(given?.attributes ?? {})),
      clearance: label('clearance', [READ_AXIS, 'internal']),
      writeClearance: label('write_clearance', [WRITE_AXIS, 'medium']),
      subjects: given?.subjects ?? [],
      onBehalfOf: given?.on_behalf_of,
      policyRequired: given?.policy === 'required',
    };
    byName.set(name, principal);
    for (const subject of principal.subjects) {
      const other = bySubject.get(subject) ?? principal;
      if (other !== principal)
        report(['principals', name, 'subjects'], `\`${subject}\` already means \`${other.name}\``);
      bySubject.set(subject, other);
    }
    for (const [attribute, content] of principal.attributes) {
      const known = attributes.get(attribute);
      const type = typeOf(content);
      if (type === undefined) untyped.add(attribute);
      const agrees = type === undefined || untyped.has(attribute) ? (type ?? known ?? 'set').startsWith('set') : true;
      if (!agrees || (known && type && known !== type)) {
        report(
          ['principals', name, 'attributes', attribute],
          `\`${attribute}\` has another type in an earlier principal`,
        );
      } else if (type) attributes.set(attribute, type);
    }
  }
  for (const attribute of untyped) if (!attributes.has(attribute)) attributes.set(attribute, 'set');
  if (problems.length > 0) throw new LoadError(problems);
  return { byName, bySubject, attributes, axes };
}

/** An empty list fits either kind of set. */
function typeOf(value: Attribute): AttributeType | undefined {
  if (typeof value !== 'object')
    return typeof value === 'number' ? 'long' : typeof value === 'string' ? 'string' : 'boolean';
  return value.length === 0 ? undefined : typeof value[0] === 'number' ? 'set of longs' : 'set';
}
