import { z } from 'zod';
import { reviewSchema, type Review, type ReviewedChange } from './snapshot.ts';

const MAX_LINES = 4;
const WIDTH = 80;
/** Unchanged text that is kept before an edit. */
const LEAD = 20;

/** What a list of holds shows of one, and what policy on approvers reads. It is small whatever the call's size. */
export const holdSummarySchema = reviewSchema
  .pick({
    agent: true,
    onBehalfOf: true,
    upstream: true,
    resource: true,
    actions: true,
    record: true,
    title: true,
    part: true,
    reasons: true,
  })
  .extend({
    /** The first changes or arguments, a line each, and how many more there are. */
    preview: z.array(z.string()),
    more: z.int(),
    /** The length of its request. */
    size: z.int(),
  });

export type StoredSummary = z.infer<typeof holdSummarySchema>;

const toolCallSchema = z.object({
  method: z.literal('tools/call'),
  params: z.object({ name: z.string(), arguments: z.record(z.string(), z.unknown()) }),
});

export function printSummary(review: Review): string {
  const lines =
    review.changes.length > 0 ? review.changes.map((change) => () => changeLine(change)) : requestLines(review);
  const preview = lines.slice(0, MAX_LINES).map((line) => line());
  const record = review.record?.slice(0, 300);
  return JSON.stringify(
    holdSummarySchema.parse({
      ...review,
      record,
      preview,
      more: lines.length - preview.length,
      size: review.request.body?.length ?? 0,
    }),
  );
}

export function parseSummary(text: string): StoredSummary {
  return holdSummarySchema.parse(JSON.parse(text));
}

function changeLine(change: ReviewedChange): string {
  const lost = beyondText(change);
  return `${textLine(change)}${lost === undefined ? '' : ` (${cut(lost)})`}`;
}

/** The nodes and marks that a change of rich text adds and drops, which its plain text does not show: `+strike, -media`. */
export function beyondText({ values }: ReviewedChange): string | undefined {
  const counts = new Map<string, number>();
  for (const [json, step] of [
    [values?.before, -1],
    [values?.after, 1],
  ] as const) {
    if (!json?.includes('"type":"doc"')) continue;
    for (const [, type = ''] of json.matchAll(/"type":"(?!(?:doc|text|paragraph)")(\w{1,40})"/g))
      counts.set(type, (counts.get(type) ?? 0) + step);
  }
  return (
    [...counts].flatMap(([type, count]) => (count === 0 ? [] : `${count > 0 ? '+' : '-'}${type}`)).join(', ') ||
    undefined
  );
}

function textLine({ field, operation, stored, proposed, values }: ReviewedChange): string {
  const [before, after] = [nameIn(values?.before) ?? stored, nameIn(values?.after) ?? proposed];
  if (operation !== 'set') return `${cut(field)}: ${operation} ${cut(after)}`.trimEnd();
  if (before === undefined) return `${cut(field)}: ${cut(after) || 'empty'}`;
  if (before === after && values?.before !== values?.after) return `${cut(field)}: formatting or embedded content`;
  let same = 0;
  while (same < after.length && before[same] === after[same]) same++;
  const from = same < WIDTH / 2 ? 0 : same - LEAD;
  return `${cut(field)}: ${cut(before, from) || 'empty'} → ${cut(after, from) || 'empty'}`;
}

function nameIn(json: string | undefined): string | undefined {
  return json?.startsWith('"') ? z.string().parse(JSON.parse(json)) : undefined;
}

function requestLines({ request: { method, path, body = '' } }: Review): (() => string)[] {
  const tool = toolCallSchema.safeParse(jsonIn(body)).data?.params;
  if (!tool) return [() => cut(`${method} ${path} ${body.slice(0, 2 * WIDTH)}`.trimEnd(), 0, 2 * WIDTH)];
  const line = (name: string, value: unknown): string =>
    `${cut(name)}: ${cut(typeof value === 'string' ? value : JSON.stringify(value))}`;
  return [
    () => cut(tool.name),
    ...Object.entries(tool.arguments).map(
      ([name, value]) =>
        () =>
          line(name, value),
    ),
  ];
}

function jsonIn(text: string): unknown {
  try {
    return JSON.parse(text);
  } catch {
    return undefined;
  }
}

function cut(text: string, from = 0, width = WIDTH): string {
  // Half of a surrogate pair is left out at either end.
  const part = text
    .slice(from, from + width)
    .replace(/^\p{Cs}|\p{Cs}$/gu, '')
    .replace(/[\t\n\r ]+/g, ' ');
  return `${from > 0 ? '…' : ''}${part}${from + width < text.length ? '…' : ''}`;
}
