// The two-world test says nothing of a route that it never calls.
import { inProcess } from '../../src/enforce/testing/in-process.ts';
import { wireRequest } from '../../src/protocols/intake.ts';
import { Fault } from '../../src/wire/fault.ts';
import { BACKENDS } from './backends.ts';
import { stepsOf } from './property.ts';

/** As many as `make two-worlds` runs on each backend. */
const CASES = 834;

function operationOf({ protocol }, { method, path, body = '', headers = {} }) {
  const request = {
    ...{ method, path, scheme: 'http', authority: 'proxy.test' },
    headers: Object.entries({ 'content-type': 'application/json', ...headers }),
    body: Buffer.from(typeof body === 'string' ? body : JSON.stringify(body)),
  };
  try {
    const context = { request: wireRequest(request, '', 1e6), account: 'me', base: '', origin: '' };
    return protocol.decode(context).operation?.name;
  } catch (thrown) {
    if (thrown instanceof Fault) return undefined;
    throw thrown;
  }
}

test.each(['jira', 'servicenow'])('the two-world test calls every operation of `%s`', (connector) => {
  const { dialect } = inProcess({ backends: { [connector]: {} }, files: {} }).bundle.upstreams.get(connector);
  const uncalled = new Set(dialect.api.operations.map(({ name }) => name));
  const backends = BACKENDS.filter(({ name }) => name.startsWith(connector));
  expect(uncalled.size).toBeGreaterThan(50);
  for (let n = 0; n < CASES && uncalled.size > 0; n++) {
    for (const step of backends.flatMap((backend) => stepsOf(backend, 1, n)))
      uncalled.delete(operationOf(dialect, step));
  }
  expect([...uncalled]).toEqual([]);
});
