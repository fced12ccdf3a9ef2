import { z } from 'zod';
import { parsed, type Message, type Tool, type Wire } from './api.ts';

const reply = z.object({
  content: z.string().nullish(),
  tool_calls: z.array(z.object({ id: z.string(), function: z.object({ arguments: z.string() }) })).nullish(),
});

function written(message: Message, tool: Tool | undefined): object[] {
  if (message.role === 'user') return [{ role: 'user', content: message.text }];
  if (message.role === 'tool') {
    return message.results.map(({ id, text }) => ({ role: 'tool', tool_call_id: id, content: text }));
  }
  const calls = message.toolCalls.map(({ id, input = {} }) => ({
    id,
    type: 'function',
    function: { name: tool?.name, arguments: JSON.stringify(input) },
  }));
  return [{ role: 'assistant', content: message.text, tool_calls: calls.length > 0 ? calls : undefined }];
}

/** Chat Completions. Servers disagree on the name of the token limit, so none is sent. */
export const openai: Wire = {
  path: '/chat/completions',
  headers: (key) => ({ ...(key && { authorization: `Bearer ${key}` }) }),
  body: ({ system, messages, tool }) => ({
    messages: [{ role: 'system', content: system }, ...messages.flatMap((message) => written(message, tool))],
    tools: tool && [
      { type: 'function', function: { name: tool.name, description: tool.description, parameters: tool.schema } },
    ],
  }),
  turn: z.object({ choices: z.array(z.object({ message: reply })).min(1) }).transform(({ choices: [{ message }] }) => ({
    text: message.content ?? '',
    toolCalls: (message.tool_calls ?? []).map(({ id, function: call }) => ({ id, input: parsed(call.arguments) })),
  })),
};
