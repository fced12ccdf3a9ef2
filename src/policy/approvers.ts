import type { SchemaJson } from '@cedar-policy/cedar-wasm/nodejs';
import { LoadError, type Problem } from '../connector/problem.ts';
import { withCedar } from './cedar.ts';
import { parsePolicies, validatePolicies } from './parse.ts';

const TEXT = { type: 'String' } as const;
const TEXTS = { type: 'Set', element: TEXT } as const;
const ACTION = { appliesTo: { principalTypes: ['Approver'], resourceTypes: ['Hold'] } };

const SCHEMA: SchemaJson<string> = {
  '': {
    entityTypes: {
      Approver: { shape: { type: 'Record', attributes: { name: TEXT, email: TEXT, groups: TEXTS } } },
      Hold: {
        shape: {
          type: 'Record',
          attributes: { agent: TEXT, upstream: TEXT, actions: TEXTS, resource: TEXT, route: TEXT, on_behalf_of: TEXT },
        },
      },
    },
    actions: { view: ACTION, decide: ACTION },
  },
};

/** A person who has signed in. */
export interface Approver {
  readonly name: string;
  /** Only an address that the issuer has verified. */
  readonly email: string | undefined;
  readonly groups: readonly string[];
}

/** What policy may read of a hold. */
export interface HoldFacts {
  readonly agent: string;
  readonly upstream: string;
  readonly actions: readonly string[];
  readonly resource: string;
  readonly routes: readonly string[];
  readonly onBehalfOf?: string | undefined;
}

/** Who may see and decide holds. */
export interface Approvers {
  /** The routes of a hold for which an approver may take an action. */
  routes(approver: Approver, action: 'view' | 'decide', hold: HoldFacts): string[];
}

interface PolicyFile {
  readonly file: string;
  readonly text: string;
}

/** Compiles `owner/_approvals.cedar`. With no such file, a route belongs to the group of the same name. */
export function compileApprovers(source: PolicyFile | undefined): Approvers {
  if (!source) return { routes: ({ groups }, _, hold) => hold.routes.filter((route) => groups.includes(route)) };
  validate(source);
  return {
    routes: (approver, action, hold) =>
      hold.routes.filter((route) => allows(source.text, approver, action, hold, route)),
  };
}

function validate(source: PolicyFile): void {
  const problems: Problem[] = [];
  const policies = parsePolicies(source, problems);
  problems.push(...validatePolicies(policies, SCHEMA).errors.map(({ problem }) => problem));
  if (problems.length > 0) throw new LoadError(problems);
}

function allows(policies: string, approver: Approver, action: string, hold: HoldFacts, route: string): boolean {
  const { name, email = '', groups } = approver;
  const { agent, upstream, actions, onBehalfOf = '' } = hold;
  // A lone surrogate makes Cedar throw.
  if (![name, email, ...groups, onBehalfOf].every((text) => text.isWellFormed())) return false;
  const principal = { type: 'Approver', id: name };
  const resource = { type: 'Hold', id: route };
  const answer = withCedar((cedar) =>
    cedar.isAuthorized({
      principal,
      action: { type: 'Action', id: action },
      resource,
      context: {},
      policies: { staticPolicies: policies },
      entities: [
        { uid: principal, attrs: { name, email, groups: [...groups] }, parents: [] },
        {
          uid: resource,
          attrs: { agent, upstream, actions: [...actions], resource: hold.resource, route, on_behalf_of: onBehalfOf },
          parents: [],
        },
      ],
    }),
  );
  if (answer.type === 'failure') return false;
  // Cedar skips a `forbid` that fails, so its `allow` alone is not enough.
  return answer.response.decision === 'allow' && answer.response.diagnostics.errors.length === 0;
}
