import type { Step } from './backend.ts';
import type { Dice } from './dice.ts';
import type { Reply, Stage } from './stage.ts';

const MAX_PAGES = 6;
/** These differ between any two calls, or are a matter of timing. */
const UNCOMPARED = ['x-request-id', 'date', 'x-envoy-upstream-service-time'];
const SEALED_CURSOR = /(?<=[Tt]oken(?:\\?":\\?"|=))[\w-]+/g;
const RANDOM_ID = /[\da-f]{8}(?:-[\da-f]{4}){3}-[\da-f]{12}/g;
const DEADLINE = /(?<="expires_at":")[^"]+/g;
const HOLD_LOCATION = /(?<=\/\.obpe\/deferrals\/)[\w-]+/;
/** MCP and A2A refuse inside a 200, and so does the poll of a hold that was not sent or that failed. */
const REFUSAL = /"isError":true|"error":\{"code"|"state":"(?:invalidated|indeterminate)"|"result":\{"status":[45]/;

/** One call of the agent's, and its reply. */
export interface Entry {
  /** What the call counts as in the findings. */
  readonly kinds: readonly string[];
  readonly request: string;
  /** The status, headers and body, less what is random. */
  readonly reply: string;
  readonly succeeded: boolean;
  /** What the step's own check found wrong with the reply. */
  readonly fault?: string;
}

/**
 * Makes the calls, and follows their pages and holds. Most holds are approved at once; the others wait until the end,
 * so that other writes come between. `dice` must have the same seed in both worlds.
 */
export async function transcriptOf(
  stage: Stage,
  upstream: string,
  steps: readonly Step[],
  dice: Dice,
): Promise<Entry[]> {
  const entries: Entry[] = [];
  const ids: string[] = [];
  const waiting = new Map<string, Step>();

  function record(kinds: readonly string[], request: string, reply: Reply, fault?: string): void {
    const held = holdIn(reply) !== undefined && !kinds.includes('polled result');
    const shaped = 'obpe-not-applied' in reply.headers || reply.text.includes('Not applied as given');
    entries.push({
      kinds: [...kinds, ...(shaped ? ['shaped write'] : [])],
      request: withoutRandomParts(request, ids),
      reply: withoutRandomParts(printReply(reply), ids),
      succeeded: held || (reply.status < 300 && !REFUSAL.test(reply.text)),
      fault,
    });
  }

  async function send(step: Step, kinds: readonly string[]): Promise<Reply> {
    const reply = withPartsDecoded(await stage.send(upstream, step));
    const request = `${step.method} ${decodeURIComponent(step.path)} ${JSON.stringify(step.body) ?? ''}`;
    record(kinds, request, reply, step.check?.(reply));
    return reply;
  }

  async function approve(id: string, step: Step): Promise<void> {
    waiting.delete(id);
    await stage.approve(id);
    record(['polled result'], `approve and poll ${id}`, await stage.poll(id));
    if (dice.chance(0.5)) await send(step, ['repeat after approval']);
  }

  async function followHold(id: string, step: Step): Promise<void> {
    waiting.set(id, step);
    if (dice.chance(0.5)) record(['pending poll'], `poll ${id}`, await stage.poll(id));
    if (dice.chance(0.5)) await send(step, ['repeat before approval']);
    if (dice.chance(0.8)) await approve(id, step);
  }

  for (let step of steps) {
    for (let page = 0; step && page < MAX_PAGES; page++) {
      const reply = await send(step, page > 0 ? ['later page'] : [step.kind ?? 'read']);
      const hold = holdIn(reply);
      if (hold) await followHold(hold, step);
      step = reply.status === 200 && !hold ? step.next?.(reply) : undefined;
    }
  }
  for (const [id, step] of waiting) await approve(id, step);
  return entries;
}

/** The replies in a ServiceNow batch are in base64, which would hide their holds and random ids. */
function withPartsDecoded(reply: Reply): Reply {
  if (!reply.text.includes('"serviced_requests"')) return reply;
  return {
    ...reply,
    text: reply.text.replace(/(?<="body":")[^"]*/g, (body) => Buffer.from(body, 'base64').toString()),
  };
}

/** The id of the hold that a reply tells the agent to wait for. */
function holdIn({ text }: Reply): string | undefined {
  return text.includes('"state":"pending"') ? HOLD_LOCATION.exec(text)?.[0] : undefined;
}

function printReply({ status, headers, text }: Reply): string {
  const compared = Object.entries(headers).map(([name, value]) => `${name}: ${UNCOMPARED.includes(name) ? '' : value}`);
  return [status, ...compared.sort(), text].join('\n');
}

/** Of a sealed cursor only the length counts. Ids are numbered as they appear, so a repeat must join the same hold. */
function withoutRandomParts(text: string, ids: string[]): string {
  return text
    .replace(SEALED_CURSOR, ({ length }) => `<cursor of ${length}>`)
    .replace(DEADLINE, '<time>')
    .replace(RANDOM_ID, (id) => `<id ${ids.includes(id) ? ids.indexOf(id) + 1 : ids.push(id)}>`);
}
