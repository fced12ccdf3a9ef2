import type { Api } from '../../call/api.ts';
import type { Protocol } from '../../call/protocol.ts';
import { Fault } from '../../wire/fault.ts';
import { noRoute } from '../http/decode.ts';
import { decodeChangelogs } from './changelogs.ts';
import { decodeLabels } from './labels.ts';

const INSTEAD_OF_PERMISSIONS =
  "Jira's permissions do not say what policy lets you do. Read `issue/{key}/editmeta` or `issue/{key}/transitions`, or make the call.";

/** The connector's own routes, and the requests that are answered by calling several of those. */
export function jiraProtocol({ operations }: Api, http: Protocol): Protocol {
  const declared = new Set(operations.map(({ segments }) => segments.join('/')));
  return {
    ...http,
    decode(context) {
      const { method, segments } = context.request;
      const [base, route] = [segments.slice(0, 3), segments.slice(3).join('/')];
      if (declared.has(route) || !/^rest\/api\/(2|3|latest)$/.test(base.join('/'))) return http.decode(context);
      if (method === 'GET' && route === 'label') return decodeLabels(context, base);
      if (method === 'POST' && route === 'changelog/bulkfetch') return decodeChangelogs(context.request, base);
      if (route !== 'mypermissions') return http.decode(context);
      const { code, message, why } = noRoute();
      throw new Fault(code, `${message} ${INSTEAD_OF_PERMISSIONS}`, { why });
    },
  };
}
