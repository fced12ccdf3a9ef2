import type { ApprovalSettings } from '../../config/approvals.ts';
import type { Refusal } from '../refusal.ts';
import { h, shown, type Html } from './html.ts';
import { keptComment } from './decision.ts';
import { icon, layout, note, type Frame } from './layout.ts';

export interface Prompt {
  readonly hold?: string | undefined;
  readonly problem?: string | undefined;
  /** The comment of a decision that came too late for its session. */
  readonly comment?: string | undefined;
}

/** Offers each way to sign in that is configured, and then leads on to `hold`. */
export function signInPage(frame: Frame, settings: ApprovalSettings, { hold, problem, comment }: Prompt): Html {
  const query = hold === undefined ? '' : `?hold=${hold}`;
  const sso =
    settings.oidc &&
    h`<a class="button primary" href="${frame.base}/sign-in/oidc${query}">Continue with single sign-on</a>`;
  const token = h`${sso && h`<p class="or">or</p>`}
    <form method="post" action="${frame.base}/sign-in${query}">
      <label for="token">Approver token</label>
      <input id="token" name="token" type="password" autocomplete="current-password" required>
      <button class="button ${!sso && 'primary'}">Sign in</button>
    </form>`;
  const content = h`<div class="card narrow">
    <span class="dot large">${icon('shield')}</span>
    <h1><b>Sign in</b></h1>
    <p class="meta">to review the calls that policy is holding.</p>
    ${problem !== undefined && note('bad', problem)} ${keptComment(comment)} ${sso} ${settings.tokens.length > 0 && token}
  </div>`;
  return layout(frame, 'Sign in', content);
}

export function refusalPage(frame: Frame, { status, message }: Refusal): Html {
  const title = status === 404 ? 'Not found' : status >= 500 ? 'Not available' : 'Refused';
  const content = h`<div class="card narrow">
    <span class="dot large quiet">${icon('alert')}</span>
    <h1><b>${title}</b></h1>
    <p class="meta" role="alert">${shown(message)}</p>
    <a class="button" href="${frame.base}/">All holds</a>
  </div>`;
  return layout(frame, title, content);
}
