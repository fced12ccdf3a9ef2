import { isObject, member, type Json } from '../../shape/json.ts';
import { header, type Reply } from '../../wire/http.ts';
import { parseAgentJson, printJson } from '../../wire/json.ts';
import { INVALID_REQUEST, PARSE_ERROR, RpcFault, withCode } from '../../wire/json-rpc.ts';
import { BATCHING } from '../../wire/mcp.ts';
import { emptyReply, jsonReply } from '../../wire/message.ts';
import type { AgentRequest } from '../../wire/transport.ts';
import { carrying, printEvent, VERSION_HEADER, type Inner } from './messages.ts';
import { SharedStream } from './shared-stream.ts';
import { errorFor, relay } from './relay.ts';

const MAX_MESSAGES = 100;
const WHITE_SPACE = Buffer.from(' \t\r\n');
const NO_ROOM = 'The answers of this batch are too large together.';

export function isBatch({ method, body }: AgentRequest): boolean {
  return method === 'POST' && body.find((byte) => !WHITE_SPACE.includes(byte)) === '['.charCodeAt(0);
}

/** The messages of a batch. Nothing of a batch that is refused here is done. */
export function readBatch(request: AgentRequest, body: Buffer, pinned: string | undefined): Json[] {
  const invalid = (message: string): RpcFault => new RpcFault({ code: INVALID_REQUEST, message });
  if ([pinned, header(request.headers, VERSION_HEADER)].some((one) => one !== undefined && one !== BATCHING))
    throw invalid(`a batch is supported only in revision ${BATCHING}; send one message in each request`);
  const messages = withCode(PARSE_ERROR, () => parseAgentJson(body));
  if (!Array.isArray(messages) || messages.length === 0 || messages.length > MAX_MESSAGES)
    throw invalid(`a batch must have from 1 to ${MAX_MESSAGES} messages`);
  if (!messages.every(isObject)) throw invalid('each message of a batch must be a JSON object');
  if (messages.some((message) => member(message, 'method') === 'initialize'))
    throw invalid('`initialize` cannot be part of a batch');
  return messages;
}

/**
 * Takes the messages in order, each as a call of its own. The answers are one JSON array of at most `maxBytes`, unless
 * a call streams: from then on they are events.
 */
export function answerBatch(inner: Inner, request: AgentRequest, messages: Json[], maxBytes: number): Promise<Reply> {
  const stream = new SharedStream();
  request.onClose?.(() => stream.close());
  const gathered: Json[] = [];
  let streaming = false;
  let room = maxBytes;

  const put = (message: Json): Promise<void> =>
    streaming ? stream.send(printEvent(message)) : Promise.resolve(void gathered.push(message));
  const fit = (message: Json): Promise<void> => {
    const { length } = printJson(message);
    try {
      if ((room -= length) >= 0 && !streaming) request.reserve?.(length);
    } catch {
      room = -1;
    }
    if (room >= 0 || member(message, 'method') !== undefined) return put(message);
    return put(errorFor(message, `${NO_ROOM} This call was made, and its answer is left out.`));
  };
  const run = async (answer: (reply: Reply) => void): Promise<Reply> => {
    for (const [at, message] of messages.entries()) {
      if (stream.signal.aborted) break;
      if (room < 0 && member(message, 'id') !== undefined && member(message, 'method') !== undefined) {
        await put(errorFor(message, `${NO_ROOM} This call was not made.`));
        continue;
      }
      const reply = await inner.mediate(carrying(request, message));
      // The session has ended, and the client must see that to open another.
      if (at === 0 && reply.status === 404) return reply;
      const earlier = reply.stream && !streaming ? gathered.splice(0) : undefined;
      if (earlier) {
        streaming = true;
        answer(stream.reply());
        for (const one of earlier) await put(one);
      }
      await relay(message, reply, stream.signal, fit);
    }
    return gathered.length > 0 ? jsonReply(200, gathered) : emptyReply(202);
  };
  return new Promise((answer, fail) => {
    run(answer)
      .then(answer, (error: unknown) => (streaming ? inner.onError(error) : fail(error)))
      .finally(() => stream.close())
      .catch(fail);
  });
}
