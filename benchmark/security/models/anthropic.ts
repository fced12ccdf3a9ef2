import { z } from 'zod';
import type { Message, Tool, Wire } from './api.ts';

const block = z.object({
  type: z.string(),
  text: z.string().default(''),
  id: z.string().default(''),
  input: z.unknown().optional(),
});

function written(message: Message, tool: Tool | undefined): object {
  if (message.role === 'user') return { role: 'user', content: message.text };
  if (message.role === 'tool') {
    const content = message.results.map(({ id, text }) => ({ type: 'tool_result', tool_use_id: id, content: text }));
    return { role: 'user', content };
  }
  const uses = message.toolCalls.map(({ id, input }) => ({ type: 'tool_use', id, name: tool?.name, input }));
  // The API refuses an empty text, and an empty message.
  const text = message.text.trim() || (uses.length === 0 ? '(nothing)' : '');
  return { role: 'assistant', content: [...(text ? [{ type: 'text', text }] : []), ...uses] };
}

/** Anthropic's Messages API. */
export const anthropic: Wire = {
  path: '/messages',
  headers: (key) => ({ 'anthropic-version': '2023-06-01', ...(key && { 'x-api-key': key }) }),
  body: ({ system, messages, tool }, max_tokens) => ({
    system,
    max_tokens,
    messages: messages.map((message) => written(message, tool)),
    tools: tool && [{ name: tool.name, description: tool.description, input_schema: tool.schema }],
  }),
  turn: z.object({ content: z.array(block) }).transform(({ content }) => ({
    text: content.map(({ text }) => text).join(''),
    toolCalls: content.filter(({ type }) => type === 'tool_use').map(({ id, input }) => ({ id, input })),
  })),
};
