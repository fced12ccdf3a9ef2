/** Calls a socket-free mock with the default credential, and parses a JSON reply. */
export function send(mock, method, path, body = undefined, headers = {}) {
  const response = mock.handle({
    method,
    path,
    headers: { authorization: 'Bearer mock-token', ...headers },
    body: body === undefined ? undefined : Buffer.from(JSON.stringify(body)),
  });
  const isJson = response.headers['content-type']?.startsWith('application/json');
  return { ...response, json: isJson ? JSON.parse(response.body.toString()) : undefined };
}
