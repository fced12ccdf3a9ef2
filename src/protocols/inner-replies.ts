// What a composite request takes from the replies to its own calls.
import type { Headers, Reply } from '../wire/http.ts';

const NOTICES = ['obpe-incomplete', 'obpe-omitted'];

/** No call is begun after this, so that the reply comes before Envoy gives up. */
export const BUDGET_MS = 25_000;

/** The headers that say what was left out. */
export function noticesOf({ headers }: Reply): Headers {
  return Object.fromEntries(Object.entries(headers).filter(([name]) => NOTICES.includes(name)));
}
