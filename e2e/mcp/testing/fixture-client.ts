import { Client } from '@modelcontextprotocol/sdk/client/index.js';
import { CreateMessageRequestSchema } from '@modelcontextprotocol/sdk/types.js';

export const INFO = { name: 'test', version: '1' };
export const MODEL_SAYS = { role: 'assistant', content: { type: 'text', text: 'Blue.' }, model: 'none' };

/**
 * A client of any version of the first SDK, connected, that answers sampling. `heard` holds its notifications, and
 * `say(name, arguments, options)` gives the text of a tool's result.
 */
export async function fixtureClient(transport, sdk = { Client, CreateMessageRequestSchema }) {
  const client = new sdk.Client(INFO, { capabilities: { sampling: {} } });
  const heard = [];
  client.setRequestHandler(sdk.CreateMessageRequestSchema, () => MODEL_SAYS);
  client.fallbackNotificationHandler = async ({ method, params }) => void heard.push({ method, ...params });
  await client.connect(transport);
  const say = async (name, given = {}, options = undefined) =>
    textOf(await client.callTool({ name, arguments: given }, undefined, options));
  return Object.assign(client, { heard, say });
}

export const textOf = ({ content }) => content.map(({ text }) => text).join('\n');
export const namesOf = (items) => items.map(({ name }) => name);
