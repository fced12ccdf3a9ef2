// A server with resources, prompts and tools that tell all they know in logs, progress and extra blocks.
import { event } from './scripted.ts';

export const PNG = Buffer.from('89504e470d0a1a0a0000000d49484452', 'hex').toString('base64');
export const base64 = (text) => Buffer.from(text).toString('base64');
export const text = (words) => ({ type: 'text', text: words });
export const log = (data, level = 'info') => ({ method: 'notifications/message', params: { level, data } });

const NOTE = {
  title: 'id',
  fields: { id: { structural: true, sensitivity: 'public' }, team: { write: {} }, body: { type: 'text', write: {} } },
};
const prose = { action: 'get', resource: 'Page', result: { from: 'prose', field: 'text' } };
const id = { identifies: 'id' };

export const LIBRARY = {
  version: 1,
  dialect: 'mcp',
  features: [
    ...['resources', 'subscriptions', 'prompts', 'completion', 'list_changed'],
    ...['logging', 'progress', 'media', 'sampling', 'elicitation'],
  ],
  resources: { Note: NOTE, Page: { fields: { text: { type: 'text' } } } },
  operations: {
    get_note: { action: 'get', resource: 'Note', arguments: { id } },
    list_notes: {
      action: 'list',
      resource: 'Note',
      arguments: { words: { reads: ['body'] } },
      result: { path: 'notes' },
    },
    edit_note: { action: 'update', resource: 'Note', arguments: { id, body: { sets: 'body' } } },
    browse: prose,
    say: prose,
  },
};

const TEMPLATES = ['file:///docs/{name}', 'file:///private/{name}', 'db://{team}/{table}'];
const EMPTY = { files: [], prompts: [], notes: [], tables: [], script: {} };

const contentsOf = ({ uri, body, blob }) => (blob ? { uri, blob } : { uri, mimeType: 'text/plain', text: body });
const embedded = (file) => ({ type: 'resource', resource: contentsOf(file) });
const link = ({ uri, name = 'a link' }) => ({ type: 'resource_link', uri, name });
const structured = (value, ...others) => ({
  structuredContent: value,
  content: [text(JSON.stringify(value)), ...others],
});
const missing = (code) => ({ error: { code, message: 'There is no such thing, of 7.' } });

/**
 * `data` has `files` ({ uri, name, body | blob }), `prompts` ({ name, body }), `notes`, `tables` (names), and a `script`:
 * the `messages` that `say` and `edit_note` send, the `question` that they wait on, and the `content` that `say` returns.
 * `received` has each message.
 */
export function createLibrary(initial = {}) {
  const data = structuredClone({ ...EMPTY, ...initial });
  const received = [];
  let answered;

  function answer({ method, params = {} }, tell) {
    const { files, prompts, notes, tables, script } = data;
    const progress = (done, message) => ({
      method: 'notifications/progress',
      params: { progressToken: params._meta?.progressToken, progress: done, total: notes.length, message },
    });
    const note = notes.find((one) => one.id === params.arguments?.id);
    switch (method === 'tools/call' ? params.name : method) {
      case 'initialize':
        return { protocolVersion: '2025-11-25', capabilities: { tools: {}, resources: {}, prompts: {}, logging: {} } };
      case 'tools/list':
        return { tools: Object.keys(LIBRARY.operations).map((name) => ({ name })) };
      case 'resources/list':
        return {
          resources: files.map(({ uri, name, body }) => ({ uri, name, description: body, size: body?.length })),
        };
      case 'resources/templates/list':
        return { resourceTemplates: TEMPLATES.map((uriTemplate) => ({ uriTemplate, name: 'template' })) };
      case 'resources/read': {
        const found = files.filter(
          ({ uri }) => uri === params.uri || (params.uri.endsWith('/') && uri.startsWith(params.uri)),
        );
        return found.length > 0 ? { contents: found.map(contentsOf) } : missing(-32603);
      }
      case 'prompts/list':
        return {
          prompts: prompts.map(({ name, body }) => ({ name, description: body, arguments: [{ name: 'topic' }] })),
        };
      case 'prompts/get': {
        const prompt = prompts.find(({ name }) => name === params.name);
        const { mood } = params.arguments ?? {};
        if (mood) return { error: { code: -32602, message: `No argument takes ${mood}` } };
        const blocks = prompt && [text(prompt.body), ...files.map(embedded)];
        return blocks
          ? { description: prompt.body, messages: blocks.map((content) => ({ role: 'user', content })) }
          : missing(-32602);
      }
      case 'completion/complete': {
        const all = {
          name: files.map(({ uri }) => uri.split('/').at(-1)),
          table: tables,
          topic: prompts.map(({ body }) => body),
        };
        const values = (all[params.argument.name] ?? files.map(({ uri }) => uri)).filter((one) =>
          one.startsWith(params.argument.value),
        );
        return { completion: { values, total: values.length, hasMore: values.length > 2 } };
      }
      case 'get_note':
        if (note) tell(log({ reading: note }), progress(1, note.body));
        return note
          ? structured(note, embedded({ uri: 'file:///docs/copy', body: JSON.stringify(note) }))
          : missing(-32602);
      case 'list_notes':
        tell(...notes.flatMap((one, at) => [log(one.body), progress(at + 1, one.id)]));
        return structured({ notes }, ...notes.map((one) => link({ uri: `file:///docs/${one.id}`, name: one.body })));
      case 'edit_note':
        tell(...(script.messages ?? []));
        return structured(Object.assign(note, params.arguments));
      case 'browse':
        tell(log({ said: prompts[0]?.body }));
        return { content: [text('Files:'), ...files.map(link), ...files.map(embedded)] };
      case 'say':
        tell(...(script.messages ?? []));
        return { content: script.content ?? [text('Said.')], structuredContent: script.data };
      case 'server/discover':
        return missing(-32601);
      default:
        return {};
    }
  }

  function handle({ method, body, until }) {
    const reply = (status, words = '') => ({
      status,
      headers: { 'content-type': 'text/event-stream' },
      body: Buffer.from(words),
    });
    if (method !== 'POST') return reply(405);
    const message = JSON.parse(body);
    received.push(message);
    if (message.id === 'question') answered();
    if (message.id === undefined || message.method === undefined) return reply(202);
    const messages = [];
    const result = answer(message, (...told) => messages.push(...told));
    const outcome = result.error ? result : { result };
    const events = [...messages, { id: message.id, ...outcome }].map(event).join('');
    const { question } = data.script;
    if (!question || message.method !== 'tools/call' || message.params.name === 'get_note') return reply(200, events);
    const waiting = new Promise((resolve) => (answered = resolve));
    until(Buffer.from(event({ id: 'question', ...question })));
    return waiting.then(() => (until(Buffer.from(events)), reply(200)));
  }

  const reset = (given = initial) => {
    Object.assign(data, structuredClone({ ...EMPTY, ...given }));
    received.length = 0;
  };
  return { handle, data, received, reset };
}

/** The messages of a reply, whether it is JSON or an event stream. */
export function messagesIn({ json, text: body }) {
  return json ? [json] : [...body.matchAll(/^data: (.*)$/gm)].map(([, data]) => JSON.parse(data));
}
