import { treeOf, type Call, type CheckedCall } from '../call/call.ts';
import type { Shaped } from '../call/protocol.ts';
import { meetPlans } from '../plan/plan.ts';
import type { Change } from '../plan/write.ts';
import { Fault, inDoubt } from '../wire/fault.ts';
import { addressedTo } from './address.ts';
import { checkArguments } from './arguments.ts';
import { ownerFields } from './belongs-to.ts';
import type { Exchange } from './exchange.ts';
import { passGate, type Ledger } from './gate.ts';
import type { RowSubject } from './history.ts';
import { joinHold } from './hold.ts';
import { markChecked } from './marks.ts';
import { withWholeHistory } from './messages.ts';
import { checkParents, type Inherited } from './parents.ts';
import { agentCondition, ownCondition } from './precondition.ts';
import { fetchTree } from './records.ts';
import { explainNotFound } from './refusals.ts';
import { lookUpOverwritten } from './review-stored.ts';
import { distinct, titleOf } from './row.ts';
import { takeTurns } from './turn.ts';
import { entrySlices, entrySubjects } from './write-entries.ts';
import { factsOfAll, replacedBy } from './write-facts.ts';
import { about, naming, screenMembers } from './write-members.ts';
import { planEffects, planWrite, subjectsOf } from './write-plan.ts';
import { replyTo } from './write-reply.ts';
import { fullReviewOf, reviewOf } from './write-review.ts';
import type { Target } from './write-target.ts';
import { checkVisible, failUnlessHidden, lookUpTargets, type Targets } from './write-targets.ts';
import { resolveValues } from './write-values.ts';
import { noteDecision, wholeCall, type Planned } from './write-whole.ts';

/** A target with its values resolved, and the entries that it writes. */
interface Prepared extends Target {
  readonly changes: readonly Change[];
  readonly entries: readonly RowSubject[];
}

/**
 * A write: screen it, look its records up, take their turns, plan and shape it, audit it, and only then send it. It is
 * one request, so if any of its records is refused or held, all are.
 */
export async function mediateWrite(exchange: Exchange, call: Call): Promise<Shaped> {
  const members = screenMembers(exchange, call);
  const slices = distinct(...members.map((member) => member.slices));
  const condition = agentCondition(exchange, call);
  await checkArguments(exchange, call, [...slices, exchange.slice('get', call.operation.resource)]);
  await joinHold(exchange, call, [...slices, ...members.flatMap((member) => entrySlices(exchange, member.call))]);
  const inherited = await checkParents(exchange, call);

  const since = performance.now();
  const first = await lookUpTargets(exchange, call, members);
  const turns = await takeTurns(exchange, first.all, since);
  try {
    const targets = turns.stale ? await lookUpTargets(exchange, call, members) : first;
    if (turns.stale) turns.checkCover(targets.all);
    return await send(exchange, call, targets, condition, inherited);
  } finally {
    turns.end();
  }
}

async function send(
  exchange: Exchange,
  given: Call,
  targets: Targets,
  condition: string | undefined,
  inherited: Inherited | undefined,
): Promise<Shaped> {
  const { decision, source } = exchange;
  const { resource } = given.operation;
  const record = targets.all.find(({ member }) => member.kind === 'own')?.record;
  const call = withWholeHistory(record ? addressedTo(exchange, given, record.raw) : given);
  const prepared = await prepare(exchange, markChecked(call), targets.all).catch((thrown: unknown) =>
    failUnlessHidden(exchange, targets.all, thrown),
  );

  const shown = [...resource.fields.values()].filter((field) => field.always || call.fields.has(field));
  const fields = call.operation.result
    ? fetchTree(exchange, [...shown, ...exchange.slice('get', resource).stored, ...ownerFields(resource)], call.fields)
    : treeOf(shown);
  const subjects = {
    acting: exchange.counters.length > 0 ? prepared.flatMap(({ write, changes }) => subjectsOf(write, changes)) : [],
    consulted: prepared.flatMap(({ write, entries }) => [write.reading, ...entries]),
  };
  const { planned, checked, request } = await passGate(exchange, subjects, (ledger) => {
    const planned = planAll(exchange, prepared, ledger);
    const plan = planned.map(({ shaped }) => shaped.plan).reduce(meetPlans);
    if (targets.obstacle) throw targets.obstacle;
    // The refusal shows that there is something, so it comes last: only a call that would now be sent gets it.
    if (targets.reachesHidden && (plan.gate === 'permit' || exchange.approval))
      throw exchange.denial({ why: 'the write would also act on a record that is hidden from the agent' });
    const checked = wholeCall(exchange, call, planned, plan);
    const request = source.prepare(checked, fields);
    noteDecision(decision, planned);
    return {
      call,
      plan,
      value: { planned, checked, request },
      describe: () => ({
        shape: undefined,
        facts: factsOfAll(planned),
        replaced: replacedBy(planned),
        review: reviewOf(exchange, planned, request),
      }),
      clarify: () => fullReviewOf(exchange, checked, planned, request),
    };
  });

  const ifMatch = condition ?? ownCondition(call, record);
  exchange.services.auditWrite(decision);
  const conditional =
    ifMatch === undefined ? request : { ...request, headers: { ...request.headers, 'if-match': ifMatch } };
  const result = await noteEffect(exchange, () => source.write(checked, conditional, fields)).catch(
    (thrown: unknown) => {
      throw targets.all.every((one) => one.record) ? explainNotFound(call, thrown) : thrown;
    },
  );
  const reply = await replyTo(exchange, given, planned, result, inherited);
  if (exchange.approval) exchange.approval.refused = reply.written?.refused?.size;
  return reply;
}

/** Notes whether a write may have taken effect. It has not if its one and only request was turned away. */
async function noteEffect<T>({ approval, decision: { counts } }: Exchange, write: () => Promise<T>): Promise<T> {
  const before = counts.upstream_requests;
  if (approval) approval.mayHaveActed = true;
  try {
    return await write();
  } catch (thrown) {
    if (!(thrown instanceof Fault)) throw thrown;
    if (!thrown.turnedAway || counts.upstream_requests !== before + 1) throw inDoubt(thrown);
    if (approval) approval.mayHaveActed = false;
    throw thrown;
  }
}

/** The look-ups that a write needs besides its records. */
async function prepare(exchange: Exchange, whole: CheckedCall, targets: readonly Target[]): Promise<Prepared[]> {
  const prepared: Prepared[] = [];
  for (const target of targets) {
    const { member, write, view } = target;
    const { operation, creates, changes: given } = write.call;
    const call = markChecked({ ...whole, operation, creates, changes: given });
    try {
      const entries = await entrySubjects(exchange, call, view);
      const alike = prepared.find((one) => one.write.call === write.call);
      const overwritten = await lookUpOverwritten(exchange, call, target);
      prepared.push({
        ...target,
        entries,
        overwritten,
        changes: alike?.changes ?? (await resolveValues(exchange, write, call)),
      });
    } catch (thrown) {
      // Listed records share their changes, so a fault in those is about none of them.
      throw member.kind === 'listed' ? thrown : naming(member, thrown);
    }
  }
  await exchange.source.connect(whole);
  return prepared;
}

/** Each record is judged with those before it counted. */
function planAll(exchange: Exchange, prepared: readonly Prepared[], ledger: Ledger): Planned[] {
  const several = prepared.length > 1;
  if (several) checkVisible(exchange, prepared, ledger);
  return prepared.map((target) => {
    const { member, write, record, changes, entries } = target;
    if (several) exchange.decision.record = record && titleOf(write.call.operation.resource, record.raw, true);
    const plan = () => planEffects(exchange, write, planWrite(exchange, write, changes, ledger), entries, ledger);
    return { ...target, shaped: about(member, plan) };
  });
}
