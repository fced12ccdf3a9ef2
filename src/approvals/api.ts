import { z } from 'zod';
import { HOLD_STATES } from '../store/store.ts';
import type { ApprovalService } from './approval-service.ts';
import { parseOrRefuse, matchHoldId, readBody, type Handler, type Reply, type Request } from './http.ts';
import { Refusal } from './refusal.ts';
import type { Authenticator } from './sign-in/authenticator.ts';
import { decisionInputSchema, detailOf, holdIdSchema } from './view.ts';

const querySchema = z.strictObject({ state: z.enum(HOLD_STATES).optional(), after: holdIdSchema.optional() });

/** The JSON API. It takes no cookie, so another site cannot make a browser call it. */
export function api(service: ApprovalService, authenticator: Authenticator): Handler {
  return {
    async answer(request) {
      const person = await authenticator.byBearer(request);
      if (request.route === 'GET /api/holds') {
        const { state, after } = parseOrRefuse(querySchema, Object.fromEntries(request.query));
        return json(200, await service.list(person, state && [state], after));
      }
      const shown = matchHoldId(request, /^GET \/api\/holds\/(.+)$/);
      if (shown) {
        await service.check(person, [shown]);
        return json(200, detailOf(await service.show(person, shown)));
      }
      const decided = matchHoldId(request, /^POST \/api\/holds\/(.+)\/decision$/);
      if (!decided) throw new Refusal('unknown');
      const input = parseOrRefuse(decisionInputSchema, await readJson(request));
      return json(200, detailOf(await service.decide(person, decided, input)));
    },
    async refuse({ status, code, message }) {
      return json(status, { error: code, message }, status === 401 ? { 'www-authenticate': 'Bearer' } : {});
    },
  };
}

async function readJson(request: Request): Promise<unknown> {
  const text = await readBody(request, 'application/json');
  try {
    return JSON.parse(text);
  } catch {
    throw new Refusal('bad_request', 'The body is not JSON.');
  }
}

function json(status: number, value: object, headers = {}): Reply {
  return { status, headers: { 'content-type': 'application/json', ...headers }, body: JSON.stringify(value) };
}
