import { once } from 'node:events';
import { AgentCard, Message, Task } from '@a2a-js/sdk';
import { AgentEvent, DefaultRequestHandler, InMemoryTaskStore } from '@a2a-js/sdk/server';
import { agentCardHandler, jsonRpcHandler, UserBuilder } from '@a2a-js/sdk/server/express';
import express from 'express';

export const KEY = 'AKIAIOSFODNN7EXAMPLE';

const REPORT = {
  artifactId: 'report',
  name: `Report on ${KEY}`,
  parts: [
    { text: `The key is ${KEY.slice(0, 8)}` },
    { text: `${KEY.slice(8)}, so rotate it.` },
    { data: { key: KEY, count: 3 }, metadata: { by: 'dana@example.com' } },
    { raw: Buffer.from(KEY).toString('base64'), filename: 'key.txt' },
    { url: 'https://files.example.com/key' },
  ],
};

/** It answers `hello` with a message, waits for input on `wait`, and completes anything else with a report. */
function executor() {
  const contexts = new Map();
  const publish = (bus, id, state, rest = {}) => {
    const task = Task.fromJSON({ id, contextId: contexts.get(id), status: { state }, ...rest });
    bus.publish(AgentEvent.task(task));
    bus.publish(AgentEvent.statusUpdate({ taskId: id, contextId: task.contextId, status: task.status, metadata: {} }));
  };
  return {
    async execute({ taskId, contextId, userMessage }, bus) {
      const said = userMessage.parts[0].content.value;
      contexts.set(taskId, contextId);
      if (said === 'hello') {
        const parts = [{ text: `Hello, use ${KEY}` }];
        bus.publish(AgentEvent.message(Message.fromJSON({ messageId: 'm', contextId, role: 'ROLE_AGENT', parts })));
      } else if (said === 'wait') publish(bus, taskId, 'TASK_STATE_INPUT_REQUIRED');
      else publish(bus, taskId, 'TASK_STATE_COMPLETED', { artifacts: [REPORT], metadata: { key: KEY } });
    },
    cancelTask: async (taskId, bus) => publish(bus, taskId, 'TASK_STATE_CANCELED'),
  };
}

/** An agent made with the official SDK. `received` holds the JSON-RPC requests that reached it. */
export async function startPeer() {
  const app = express();
  const server = app.listen(0, '127.0.0.1');
  await once(server, 'listening');
  const url = `http://127.0.0.1:${server.address().port}`;
  const card = AgentCard.fromJSON({
    name: 'Reporter',
    description: 'Writes reports.',
    version: '1',
    supportedInterfaces: [
      { url: `${url}/rest`, protocolBinding: 'HTTP+JSON', protocolVersion: '1.0' },
      { url: `${url}/rpc`, protocolBinding: 'JSONRPC', protocolVersion: '1.0.0' },
    ],
    documentationUrl: `${url}/docs`,
    capabilities: { streaming: true, pushNotifications: true, extendedAgentCard: true },
    defaultInputModes: ['text/plain'],
    defaultOutputModes: ['text/plain'],
    skills: [{ id: 'report', name: 'Report', description: 'Writes one.', tags: ['text'] }],
    signatures: [{ protected: 'e30', signature: 'e30' }],
  });
  const requestHandler = new DefaultRequestHandler(card, new InMemoryTaskStore(), executor());
  const received = [];
  const note = (request, _response, next) => (received.push(request.body), next());
  app.use('/.well-known/agent-card.json', agentCardHandler({ agentCardProvider: requestHandler }));
  app.use('/rpc', express.json(), note, jsonRpcHandler({ requestHandler, userBuilder: UserBuilder.noAuthentication }));
  const close = () => new Promise((resolve) => server.close(resolve).closeAllConnections());
  return { url, received, close };
}
