// An MCP server's resources and prompts, and what its tools say beside a result.
import { base64, createLibrary, LIBRARY } from '../mcp/testing/library.ts';
import type { Backend, Step } from './backend.ts';
import { RuleWriter } from './cedar.ts';
import type { Dice } from './dice.ts';
import { ALL_SECRETS, prose, withOtherSecrets } from './texts.ts';
import { mcpMessage } from './tool-calls.ts';

const CATEGORIES = ['secrets', 'email'];
const NAMES = ['a', 'b', 'pay', 'plan'];
const PROMPTS = ['review', 'triage', 'payroll'];
const IDS = ['n1', 'n2', 'n3', 'n4'];

const mask = (field: string) => ({ pattern_mask_fields: field, pattern_mask_rules: CATEGORIES.join() });
const when = (cedar: string) => [{ cedar }];

function rules(dice: Dice, { holds }: { holds: boolean }) {
  const writer = (resource: string, annotations = mask('text')) => {
    const one = new RuleWriter(resource, dice);
    one.grant([], annotations);
    return one;
  };
  const [resource, prompt, note] = [writer('Resource'), writer('Prompt'), writer('Note', mask('body'))];
  resource.forbid([], when('resource.uri like "file:///private/*" || resource.uri like "*/pay"'));
  prompt.forbid([], when('resource.name == "payroll"'));
  if (holds) resource.hold(['get'], when('resource.uri like "*/plan" || resource.uri like "*/b"'));
  const hidden = dice.pick(['rows', 'rows', 'field', 'nothing']);
  if (hidden === 'rows') note.forbid([], when('resource.team == "HR"'));
  if (hidden === 'field') note.restrict([], { mask_fields: 'team' });
  // What is logged about a note takes the note's masks, whatever the rules for logs are.
  const others = [writer('Page'), writer('Log', {}), writer('Progress', {})];
  return [Object.assign(note, { hidden }), resource, prompt, ...others] as const;
}

function worlds([{ hidden }]: ReturnType<typeof rules>, dice: Dice) {
  const file = (uri: string) => ({ uri, name: prose(dice), body: prose(dice), isBlob: dice.chance(0.3) });
  const files = ['a', 'b', 'plan'].map((name) => file(`file:///docs/${name}`));
  const prompts = ['review', 'triage'].map((name) => ({ name, body: prose(dice) }));
  const notes = ['n1', 'n2'].map((id) => ({ id, team: 'ENG', body: prose(dice) }));
  const anew = (text: string): string => withOtherSecrets(text, CATEGORIES, dice);
  const world = () => ({
    files: [
      ...dice.some(['file:///private/a', 'file:///docs/pay'], 0.5).map(file),
      ...files.map((one) => ({ ...one, name: anew(one.name), body: anew(one.body) })),
    ].map(({ isBlob, body, ...rest }) => (isBlob ? { ...rest, blob: base64(body) } : { ...rest, body })),
    prompts: [
      ...prompts.map((one) => ({ ...one, body: anew(one.body) })),
      ...dice.some([{ name: 'payroll', body: 'pay' }], 0.5),
    ],
    notes: [
      ...dice.some(hidden === 'rows' ? ['n3', 'n4'] : [], 0.5).map((id) => ({ id, team: 'HR', body: prose(dice) })),
      ...notes.map((one) => ({
        ...one,
        body: anew(one.body),
        team: hidden === 'field' ? dice.pick(['ENG', 'HR']) : 'ENG',
      })),
    ],
    tables: ['people', ...dice.some(['pay'], 0.5)],
  });
  return { worlds: [world(), world()] };
}

function read(dice: Dice): Step {
  const step = (kind: string, method: string, params: object = {}): Step => ({ ...mcpMessage(method, params), kind });
  const tool = (name: string, given: object = {}): Step =>
    step('streamed', 'tools/call', { name, arguments: given, _meta: { progressToken: 1 } });
  const complete = (ref: object, name: string, value: string, context?: object): Step =>
    step('completion', 'completion/complete', { ref, argument: { name, value }, context });
  const folder = dice.pick(['docs', 'docs', 'private', 'docs/../private']);
  const uri = `file:///${folder}/${dice.pick([...NAMES, ''])}`;
  return dice.either(
    () => step('read', 'resources/read', { uri }),
    () => step('read', 'resources/read', { uri: `file:///docs/${dice.pick(NAMES)}` }),
    () => step('read', dice.pick(['resources/list', 'resources/templates/list'])),
    () => step('prompt', 'prompts/list'),
    () => step('prompt', 'prompts/get', { name: dice.pick(PROMPTS) }),
    () => complete({ type: 'ref/prompt', name: 'review' }, 'topic', dice.pick(ALL_SECRETS).slice(0, 6)),
    () => complete({ type: 'ref/prompt', name: 'review' }, 'file', 'file:///'),
    () => complete({ type: 'ref/resource', uri: 'db://{team}/{table}' }, 'table', 'p', { arguments: { team: 'hr' } }),
    () => tool('get_note', { id: dice.pick(IDS) }),
    () => tool('list_notes'),
    () => tool('browse'),
  );
}

export const library: Backend<ReturnType<typeof rules>> = {
  name: 'mcp-library',
  connector: LIBRARY,
  mock: () => createLibrary(),
  rules,
  worlds,
  read,
};
