import type { Logger } from 'pino';
import { attempt } from '../bundle/files.ts';
import { LiveBundle } from '../bundle/live.ts';
import type { Reloaded } from '../bundle/reload.ts';
import type { ApprovalSettings } from '../config/approvals.ts';
import type { Config } from '../config/config.ts';
import { storeLocation } from '../config/secret.ts';
import { formatProblem, LoadError, type Problem } from '../connector/problem.ts';
import { compileApprovers } from '../policy/approvers.ts';
import { openStore } from '../store/open.ts';
import type { Store } from '../store/store.ts';
import { AuditLog } from '../telemetry/audit.ts';
import { withoutMessage } from '../telemetry/log.ts';
import { Metrics } from '../telemetry/metrics.ts';
import { listening } from './failure.ts';

/** The configuration, bundle, store and audit log that the processor and the approval service both use. */
export class Site {
  readonly config: Config;
  readonly log: Logger;
  readonly metrics = new Metrics();
  readonly bundle: LiveBundle;
  readonly store: Store;
  readonly audit: AuditLog;

  /** Throws a `LoadError` with every problem that it finds, and those that the caller `found`. See `AuditLog` for `standard`. */
  constructor(config: Config, log: Logger, found: readonly Problem[] = [], standard?: number) {
    this.config = config;
    this.log = log;
    const problems = [...found];
    const bundle = attempt(problems, () => new LiveBundle(config, (outcome) => this.#reloaded(outcome)));
    const location = attempt(problems, () => storeLocation(config));
    if (!bundle || !location || problems.length > 0) {
      bundle?.stop();
      throw new LoadError(problems);
    }
    this.bundle = bundle;
    this.store = openStore(location);
    this.audit = new AuditLog(config.audit, standard);
    for (const problem of bundle.firstErrors) log.error(formatProblem(problem));
    this.metrics.bundleProblems.set(bundle.firstErrors.length);
    this.#warn();
  }

  /** Reads the bundle again, and opens the audit log anew. */
  reload(): void {
    const problems: Problem[] = [];
    attempt(problems, () => this.audit.reopen());
    for (const problem of problems) this.log.error(formatProblem(problem));
    this.bundle.reload();
  }

  async serveApprovals(settings: ApprovalSettings): Promise<{ close(): Promise<void> }> {
    const { startApprovals } = await import('../approvals/service.ts');
    const starting = startApprovals({
      settings,
      store: this.store,
      approvers: () => this.bundle.current?.approvers ?? compileApprovers(undefined),
      audit: (line) => this.audit.write({ time: new Date().toISOString(), ...line }),
      log: this.log,
    });
    return listening('approvals.listen', settings.listen, starting);
  }

  close(): Promise<void> {
    this.bundle.stop();
    return this.store.close();
  }

  #reloaded(outcome: Reloaded | Error): void {
    const crashed = outcome instanceof Error;
    const problems = crashed ? [] : [...outcome.errors, ...outcome.agentErrors];
    const failed = crashed || problems.length > 0;
    if (crashed) this.log.error({ error: withoutMessage(outcome) }, 'the reload failed');
    for (const problem of problems) this.log.error(formatProblem(problem));
    for (const problem of crashed ? [] : outcome.leftBehind) this.log.warn(formatProblem(problem));
    this.#warn();
    this.metrics.reloads.inc({ result: failed ? 'error' : 'ok' });
    this.metrics.bundleProblems.set(crashed ? 1 : problems.length);
    const bundle = this.bundle.current;
    if (!bundle) this.log.error('no bundle is in force, so every call is refused');
    else if (failed) this.log.error({ bundle: bundle.digest, denied: [...bundle.broken] }, 'reloaded with errors');
    else this.log.info({ bundle: bundle.digest }, 'reloaded');
  }

  #warn(): void {
    const { identity } = this.config;
    const bundle = this.bundle.current;
    for (const warning of bundle?.warnings ?? []) this.log.warn(formatProblem(warning));
    if (identity.kind === 'static' && bundle && !bundle.principals.byName.has(identity.principal)) {
      this.log.warn(`\`${identity.principal}\` is not a principal, so every call is denied`);
    }
  }
}
