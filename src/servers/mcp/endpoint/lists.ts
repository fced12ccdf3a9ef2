import { timeoutFor, type McpEndpoint, type Member } from '../../../config/mcp-endpoints.ts';
import { SESSION_HEADER } from '../../../protocols/mcp/client.ts';
import { isObject, type JsonObject } from '../../../shape/json.ts';
import { header } from '../../../wire/http.ts';
import type { AgentRequest } from '../../../wire/transport.ts';
import { VERSION_HEADER, type Pipeline } from '../messages.ts';
import { publicName, publicUri, standIn } from './names.ts';
import { ask, isMissing, missingNote, unlessLate, type Outcome } from './survey.ts';

/** How long a list waits for a server that still owes the list before it. */
const AGAIN_MS = 500;
/** How long an answer that came too late is kept for the next list. */
const KEPT_MS = 30_000;
const MAX_OWED = 1024;

export interface ListKind {
  readonly method: string;
  /** The member of the result that holds the items. */
  readonly key: string;
  /** The member of an item that agents call it by. */
  readonly id: 'name' | 'uri' | 'uriTemplate';
  /** The capability, which also names the notification of a change. */
  readonly of: 'tools' | 'prompts' | 'resources';
}

export const TOOLS: ListKind = { method: 'tools/list', key: 'tools', id: 'name', of: 'tools' };
export const PROMPTS: ListKind = { method: 'prompts/list', key: 'prompts', id: 'name', of: 'prompts' };
export const RESOURCES: ListKind = { method: 'resources/list', key: 'resources', id: 'uri', of: 'resources' };
export const LISTS: readonly ListKind[] = [
  TOOLS,
  PROMPTS,
  RESOURCES,
  { method: 'resources/templates/list', key: 'resourceTemplates', id: 'uriTemplate', of: 'resources' },
];

/** Gathers the servers' lists. A server that is slower than the limit gets into the next list, and the agent hears of it. */
export class Lists {
  readonly #pipeline: Pipeline;
  readonly #endpoint: McpEndpoint;
  readonly #onLate: (caller: string, kind: ListKind) => void;
  /** The lists that came too late or have not come yet, by who asked which server for what. */
  readonly #owed = new Map<string, Promise<Outcome>>();

  constructor(pipeline: Pipeline, endpoint: McpEndpoint, onLate: (caller: string, kind: ListKind) => void) {
    this.#pipeline = pipeline;
    this.#endpoint = endpoint;
    this.#onLate = onLate;
  }

  gather(kind: ListKind, request: AgentRequest, caller: string): Promise<Outcome[]> {
    return Promise.all(this.#endpoint.members.map((member) => this.#listOf(member, kind, request, caller)));
  }

  async #listOf(member: Member, kind: ListKind, request: AgentRequest, caller: string): Promise<Outcome> {
    const listTimeoutMs = timeoutFor(this.#endpoint, member);
    const asker = [caller, header(request.headers, SESSION_HEADER), header(request.headers, VERSION_HEADER)];
    const key = JSON.stringify([...asker, member.label, kind.method]);
    const owed = this.#owed.get(key);
    const coming = owed ?? ask(this.#pipeline, member, request);
    const outcome = await unlessLate(member, coming, owed ? Math.min(AGAIN_MS, listTimeoutMs) : listTimeoutMs);
    if (outcome.kind !== 'late') this.#owed.delete(key);
    else if (!owed && this.#owed.size < MAX_OWED) this.#keep(key, coming, () => this.#onLate(caller, kind));
    return outcome;
  }

  #keep(key: string, coming: Promise<Outcome>, onAnswer: () => void): void {
    const forget = (): void => void (this.#owed.get(key) === coming && this.#owed.delete(key));
    this.#owed.set(key, coming);
    coming.then(({ kind }) => {
      if (kind !== 'answered') return forget();
      setTimeout(forget, KEPT_MS).unref();
      onAnswer();
    }, forget);
  }
}

/** A server's items under its own names. */
export function itemsOf({ key, id }: ListKind, outcome: Outcome): { own: string; item: JsonObject }[] {
  const items = outcome.kind === 'answered' ? outcome.result[key] : undefined;
  return (Array.isArray(items) ? items : []).filter(isObject).flatMap((item) => {
    const own = item[id];
    return typeof own === 'string' ? [{ own, item }] : [];
  });
}

/** The items of all servers under their public names. A model sees only the items, so a missing server is one too. */
export function mergeItems(kind: ListKind, outcomes: readonly Outcome[]): JsonObject[] {
  const rename = kind.id === 'name' ? publicName : publicUri;
  return outcomes.flatMap((outcome) =>
    isMissing(outcome)
      ? [standInItem(kind, outcome.member)]
      : itemsOf(kind, outcome).map(({ own, item }) => ({ ...item, [kind.id]: rename(outcome.member, own) })),
  );
}

function standInItem(kind: ListKind, member: Member): JsonObject {
  const { name, uri } = standIn(member);
  const description = missingNote(member, kind.of);
  if (kind !== TOOLS) return { name, description, ...(kind.id !== 'name' && { [kind.id]: uri }) };
  return {
    name,
    description: `${description} Call this tool to try it again.`,
    inputSchema: { type: 'object', properties: {} },
    annotations: { readOnlyHint: true },
  };
}
