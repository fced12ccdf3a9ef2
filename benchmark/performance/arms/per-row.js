// Loaded before `obpe serve`, this makes it ask cedar-wasm about each row, in the cheapest way that there is: one call,
// on the owner's policy parsed ahead, with only the attributes that the rules read.
import { readFileSync } from 'node:fs';
import { setFlagsFromString } from 'node:v8';
import { preparsePolicySet, statefulIsAuthorized } from '@cedar-policy/cedar-wasm/nodejs';
import { Slice } from '../../../dist/policy/slice.js';

// V8's default. The product raises it, as it has little use for a fast Cedar.
setFlagsFromString('--wasm-tiering-budget=1800000');
preparsePolicySet('owner', { staticPolicies: readFileSync('owner/jira.cedar', 'utf8') });

function allows({ principal, action, resource }, row) {
  const agent = { uid: { type: 'Agent', id: principal.name }, attrs: Object.fromEntries(principal.attributes) };
  const record = { uid: { type: resource.name, id: '' }, attrs: Object.fromEntries(row) };
  const { response } = statefulIsAuthorized({
    principal: agent.uid,
    action: { type: 'Action', id: action },
    resource: record.uid,
    context: {},
    entities: [agent, record].map((entity) => ({ ...entity, parents: [] })),
    preparsedPolicySetId: 'owner',
  });
  return response.decision === 'allow' && response.diagnostics.errors.length === 0;
}

const { planCollection, planRecord } = Slice.prototype;

Slice.prototype.planCollection = function (admission) {
  const plan = planCollection.call(this, admission);
  const asked = { kind: 'opaque', fields: [], test: (row) => allows(this, row) };
  return { ...plan, rows: { kind: 'and', of: [asked, plan.rows] } };
};

Slice.prototype.planRecord = function (admission, row) {
  return allows(this, row) ? planRecord.call(this, admission, row) : undefined;
};
