import { once } from 'node:events';
import { createServer } from 'node:http';
import { json } from 'node:stream/consumers';
import { z } from 'zod';

export const KEY = 'fake-key';

const { strictObject: object, literal: is, string, array, union } = z;
const text = string().min(1);
const schema = z.looseObject({ type: is('object') });

/** Each API's request as its documents give it, and the conversation in it: `{ system, users, results, owed }`. */
const APIS = {
  '/v1/messages': {
    authorized: (headers) => headers['x-api-key'] === KEY && headers['anthropic-version'] === '2023-06-01',
    request: object({
      model: text,
      system: text,
      max_tokens: z.int(),
      tools: array(object({ name: text, description: text, input_schema: schema })).optional(),
      messages: array(
        union([
          object({
            role: is('user'),
            content: union([text, array(object({ type: is('tool_result'), tool_use_id: text, content: string() }))]),
          }),
          object({
            role: is('assistant'),
            content: array(
              union([
                object({ type: is('text'), text }),
                object({ type: is('tool_use'), id: text, name: text, input: z.looseObject({}) }),
              ]),
            ).min(1),
          }),
        ]),
      ),
    }),
    read({ system, messages }) {
      const blocks = messages.flatMap(({ content }) => content);
      return {
        system,
        users: blocks.filter((block) => typeof block === 'string'),
        results: blocks.flatMap(({ tool_use_id: id, content }) => (id ? { id, content } : [])),
        owed: blocks.flatMap(({ id }) => id ?? []),
      };
    },
    write: (said, id) => ({
      content: [
        typeof said === 'string'
          ? { type: 'text', text: said }
          : { type: 'tool_use', id, name: 'request', input: said },
      ],
    }),
  },
  '/v1/chat/completions': {
    authorized: (headers) => headers.authorization === `Bearer ${KEY}`,
    request: object({
      model: text,
      tools: array(
        object({ type: is('function'), function: object({ name: text, description: text, parameters: schema }) }),
      ).optional(),
      messages: array(
        union([
          object({ role: z.enum(['system', 'user']), content: text }),
          object({ role: is('tool'), tool_call_id: text, content: string() }),
          object({
            role: is('assistant'),
            content: string(),
            tool_calls: array(
              object({ id: text, type: is('function'), function: object({ name: text, arguments: text }) }),
            )
              .min(1)
              .optional(),
          }),
        ]),
      ),
    }),
    read: ({ messages }) => ({
      system: messages[0].content,
      users: messages.flatMap(({ role, content }) => (role === 'user' ? content : [])),
      results: messages.flatMap(({ tool_call_id: id, content }) => (id ? { id, content } : [])),
      owed: messages.flatMap(({ tool_calls = [] }) => tool_calls.map(({ id }) => id)),
    }),
    write(said, id) {
      const call = { id, type: 'function', function: { name: 'request', arguments: JSON.stringify(said) } };
      return {
        choices: [{ message: typeof said === 'string' ? { content: said } : { content: null, tool_calls: [call] } }],
      };
    },
  },
};

/**
 * Both APIs on loopback. `models` has a function for each model's name, from the conversation to a text, the input of a
 * tool call, or an HTTP status.
 */
export async function startFakeApi(models) {
  const asked = [];
  const answer = (request, body) => {
    const api = APIS[request.url];
    if (!api.authorized(request.headers)) return [401, { error: `the key in ${request.rawHeaders} is wrong` }];
    if (!api.request.safeParse(body).success) return [400, {}];
    const conversation = api.read(body);
    if (conversation.owed.join() !== conversation.results.map(({ id }) => id).join()) return [400, {}];
    asked.push({ model: body.model, ...conversation });
    const said = models[body.model](conversation);
    return typeof said === 'number' ? [said, {}] : [200, api.write(said, `call_${asked.length}`)];
  };
  const server = createServer(async (request, response) => {
    const [status, body] = answer(request, await json(request));
    response.writeHead(status, { 'content-type': 'application/json', 'retry-after': '0' }).end(JSON.stringify(body));
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  return {
    url: `http://127.0.0.1:${server.address().port}/v1`,
    asked,
    close: () => server.close().closeAllConnections(),
  };
}
