import { Client } from '@modelcontextprotocol/sdk/client/index.js';
import { StreamableHTTPClientTransport } from '@modelcontextprotocol/sdk/client/streamableHttp.js';
import { CreateMessageRequestSchema, ElicitRequestSchema } from '@modelcontextprotocol/sdk/types.js';

const WORDS = { prompt: 'Name a colour.', message: 'Who are you?', resourceUri: 'test://given', arg1: 'a', arg2: 'b' };
/** What `obpe` puts before a server's own error text. */
const BEFORE_ERROR = 'The backend refused the request. It said: ';
const given = (names) => Object.fromEntries(names.map((name) => [name, WORDS[name]]));

/** The suite checks only the shape of an answer. This gives the answers themselves, with all that came meanwhile, by request. */
export async function answersOf(url) {
  const client = new Client({ name: 'test', version: '1' }, { capabilities: { sampling: {}, elicitation: {} } });
  const heard = [];
  const answering = (answer) => (request) => (heard.push({ ...request.params, _meta: undefined }), answer);
  const content = { type: 'text', text: 'Blue.' };
  client.setRequestHandler(CreateMessageRequestSchema, answering({ role: 'assistant', content, model: 'none' }));
  client.setRequestHandler(ElicitRequestSchema, (request) => {
    const fields = Object.entries(request.params.requestedSchema.properties);
    return answering({ action: 'accept', content: Object.fromEntries(fields.map(fillIn)) })(request);
  });
  client.fallbackNotificationHandler = async ({ method, params }) => void heard.push({ method, params });
  await client.connect(new StreamableHTTPClientTransport(new URL(url)));

  const answers = new Map();
  const note = async (name, asking) => {
    const answer = await asking.catch((error) => ({ error: error.message }));
    answers.set(name, JSON.parse(JSON.stringify({ answer, heard: heard.splice(0) }).replace(BEFORE_ERROR, '')));
    return answer;
  };
  await note('instructions', Promise.resolve(client.getInstructions()));
  await note('logging/setLevel', client.setLoggingLevel('debug'));
  const { tools = [] } = await note('tools/list', client.listTools().then(comparableTools));
  for (const { name, required } of tools.filter(({ name }) => name.startsWith('test_'))) {
    const options = { onprogress: (progress) => heard.push(progress) };
    await note(name, client.callTool({ name, arguments: given(required) }, undefined, options));
  }
  const { prompts = [] } = await note('prompts/list', client.listPrompts());
  for (const { name, arguments: declared = [] } of prompts)
    await note(name, client.getPrompt({ name, arguments: given(declared.map((one) => one.name)) }));
  const { resources = [] } = await note('resources/list', client.listResources());
  await note('resources/templates/list', client.listResourceTemplates());
  for (const uri of [...resources.map((one) => one.uri), 'test://template/7/data'])
    await note(uri, client.readResource({ uri }));
  const complete = (ref, name) =>
    note(`complete ${ref.type}`, client.complete({ ref, argument: { name, value: 'te' } }));
  await complete({ type: 'ref/prompt', name: 'test_prompt_with_arguments' }, 'arg1');
  await complete({ type: 'ref/resource', uri: 'test://template/{id}/data' }, 'id');
  await client.close();
  return answers;
}

/** A listed tool gains hints, and `additionalProperties: false`. */
function comparableTools({ tools }) {
  return {
    tools: tools.map(({ name, description, inputSchema: { properties, required = [] } }) => ({
      name,
      description,
      properties,
      required,
    })),
  };
}

function fillIn([name, field]) {
  const choice = (one) => one.enum?.[0] ?? (one.oneOf ?? one.anyOf)?.[0].const;
  return [name, field.default ?? (field.items ? [choice(field.items)] : choice(field)) ?? 'someone'];
}
