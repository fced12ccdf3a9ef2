import type { Review, ReviewedChange } from '../../enforce/snapshot.ts';
import { isObject, member, type Json } from '../../shape/json.ts';
import { jsonOrText } from '../../wire/json.ts';
import { h, shown, type Html } from './html.ts';
import { note } from './layout.ts';
import { Canvas } from './values.ts';

const MAX_CHANGES = 200;
const MAX_PATH = 8000;
/** A value of this length gets the whole width of a phone. */
const LONG = 40;

/** All that a call would send, and whether that fits the page. */
export interface Drawn {
  readonly html: Html;
  readonly whole: boolean;
}

/** Each stored value beside the proposed one, whatever else is sent, and what policy did to the call. */
export function drawCall(review: Review, share = 1): Drawn {
  const listed = review.changes.slice(0, MAX_CHANGES);
  const rest = listed.length > 0 ? review.rest : undefined;
  const other = rest ?? review.request.body ?? '';
  const lengths = listed.flatMap(
    ({ stored = '', proposed, values: { before = stored, after = proposed, sent, result } = {} }) =>
      [before, after, sent ?? '', result ?? ''].map(({ length }) => length),
  );
  const canvas = new Canvas([...lengths, other.length], review.mentioned, share);
  const rows = inSteps(listed).map((steps) => changeRow(steps, review, canvas));
  const sent = request(review, other, rest !== undefined, canvas);
  const whole = !canvas.cut && listed.length === review.changes.length && review.request.path.length <= MAX_PATH;
  const html = h`${!whole && note('bad', 'This call is too long to show whole. Read its exact request before you approve.')}
    ${canvas.warnings.map((warning) => note('wait', warning))}
    ${rows.length > 0 && h`<section><h2>What changes</h2>${overview(review)}${rows}</section>`}
    ${sent} ${adjustments(review)}`;
  return { html, whole };
}

/** The steps that lead to one set's result stay together. Any other change is alone. */
function inSteps(changes: readonly ReviewedChange[]): ReviewedChange[][] {
  const stepwise = new Set(changes.filter(({ values }) => values?.result !== undefined).map(({ field }) => field));
  const rows = new Map<string | number, ReviewedChange[]>();
  for (const [at, change] of changes.entries()) {
    const key = stepwise.has(change.field) ? change.field : at;
    rows.set(key, [...(rows.get(key) ?? []), change]);
  }
  return [...rows.values()];
}

function changeRow(steps: readonly ReviewedChange[], { clamped }: Review, canvas: Canvas): Html | undefined {
  const last = steps.at(-1);
  if (!last) return undefined;
  const { field, operation, stored, proposed, values } = last;
  const before = valueIn(values?.before, stored);
  const result = valueIn(values?.result, undefined);
  const after = result ?? valueIn(values?.after, proposed) ?? null;
  const compares = before !== undefined && (result !== undefined || operation === 'set');
  const [left, right] = compares
    ? canvas.both(before, after)
    : [before !== undefined && canvas.one(before), canvas.one(after)];
  const [tone, label] =
    result !== undefined ? ['proposed', 'Result'] : (SIDES.get(operation) ?? ['removed', 'Done to it']);
  const long = Math.max(stored?.length ?? 0, proposed.length) >= LONG || isObject(after) || isObject(before);
  const step = ({ operation, proposed, values }: ReviewedChange): Html =>
    h`<li><span class="tag ${operation === 'remove' && 'bad'}">${shown(operation)}</span>${canvas.one(valueIn(values?.after, proposed) ?? null)}${sentAs(values?.sent, canvas)}</li>`;
  return h`<div class="change ${long && 'long'}">
    <h3>${shown(field)}${result === undefined && operation !== 'set' && h`<span class="tag ${operation !== 'add' && 'bad'}">${shown(operation)}</span>`}${
      clamped.some((one) => one.field === field) && h`<span class="tag wait">limited by policy</span>`
    }</h3>
    ${result !== undefined && h`<ul class="steps">${steps.map(step)}</ul>`}
    ${left && h`<div class="side stored"><small>Stored</small>${left}</div>`}
    ${(SIDES.has(operation) || proposed !== '') && h`<div class="side ${tone} ${!left && 'alone'}"><small>${label}</small>${right}${result === undefined && sentAs(values?.sent, canvas)}</div>`}
  </div>`;
}

const SIDES = new Map([
  ['set', ['proposed', 'Proposed']],
  ['add', ['proposed', 'Added']],
  ['remove', ['removed', 'Removed']],
]);

function sentAs(json: string | undefined, canvas: Canvas): Html | false {
  return json !== undefined && h`<div class="sent"><span>sent as</span>${canvas.one(json)}</div>`;
}

function valueIn(json: string | undefined, text: string | undefined): Json | undefined {
  return json === undefined ? text : jsonOrText(json);
}

/** Where the call goes, and its arguments by name: those beside its changes, or else all. */
function request(
  { request: { method, path, body } }: Review,
  text: string,
  besideChanges: boolean,
  canvas: Canvas,
): Html {
  const params = path === '' || !besideChanges ? member(jsonOrText(body ?? ''), 'params') : undefined;
  const tool = member(params, 'arguments') === undefined ? undefined : member(params, 'name');
  const given =
    (besideChanges || typeof tool !== 'string' ? undefined : member(params, 'arguments')) ?? jsonOrText(text);
  const any = text !== '' && !(isObject(given) && Object.keys(given).length === 0);
  // Beside changes, the query holds only these arguments and the fields that are read back.
  const route = (besideChanges ? path.replace(/\?.*/s, '') : path).slice(0, MAX_PATH);
  const target = typeof tool === 'string' ? `Tool ${tool}` : `${method} ${route}`;
  return h`<section class="request">${(any || !besideChanges) && h`<h2>${besideChanges ? 'Also sent' : 'What is sent'}</h2>`}
    <p class="target"><code>${shown(target)}</code></p>
    ${any && h`<div class="side">${canvas.one(given)}</div>`}
  </section>`;
}

/** Lists the changed fields first, so that a long value cannot push another change out of the approver's sight. */
function overview({ changes }: Review): Html | false {
  const tall = changes.some(({ stored = '', proposed }) =>
    /\n|.{200}/.test(stored.slice(0, 200) + proposed.slice(0, 200)),
  );
  if (changes.length < 2 || (changes.length < 4 && !tall)) return false;
  const fields = [...new Set(changes.map(({ field }) => field))].join(', ');
  return h`<p class="overview"><b>${changes.length} changes:</b> ${shown(fields)}</p>`;
}

function adjustments({ dropped, clamped }: Review): Html | false {
  const items = [
    ...clamped.map(
      ({ field, from, to }) => h`<li>Limited <code>${shown(field)}</code> from ${from} to <b>${to}</b></li>`,
    ),
    ...dropped.map((field) => h`<li>Dropped <code>${shown(field)}</code>, which will not be sent</li>`),
  ];
  return items.length > 0 && h`<section><h2>What policy already did</h2><ul class="adjusted">${items}</ul></section>`;
}
