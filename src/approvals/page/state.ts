import type { HoldState } from '../../store/store.ts';
import { duration } from '../text.ts';
import { hasFailed, isStuck, subject, timeLeft, verbs, type HoldSummary } from '../view.ts';
import { h, shown, type Html } from './html.ts';
import { icon, note, type Icon } from './layout.ts';

interface Look {
  readonly label: string;
  readonly tone: 'wait' | 'good' | 'bad' | 'quiet';
  readonly icon: Icon;
  readonly meaning: string;
}

/** How each state is worded and drawn for an approver. */
export const STATES: Readonly<Record<HoldState, Look>> = {
  pending: { label: 'Waiting', tone: 'wait', icon: 'clock', meaning: 'Nothing has been sent.' },
  approved: { label: 'Approved', tone: 'good', icon: 'check', meaning: 'The call is checked once more, then sent.' },
  dispatching: { label: 'Sending', tone: 'good', icon: 'clock', meaning: 'The call is on its way to the backend.' },
  completed: { label: 'Sent', tone: 'good', icon: 'check', meaning: 'The call was sent, and the backend answered.' },
  rejected: { label: 'Rejected', tone: 'bad', icon: 'cross', meaning: 'Nothing was sent.' },
  expired: { label: 'Expired', tone: 'quiet', icon: 'clock', meaning: 'Time ran out. Nothing was sent.' },
  invalidated: {
    label: 'Invalidated',
    tone: 'quiet',
    icon: 'alert',
    meaning: 'Policy or the record changed after the call was held. Nothing was sent.',
  },
  indeterminate: {
    label: 'Outcome unknown',
    tone: 'bad',
    icon: 'alert',
    meaning: 'The call may have reached the backend, and will not be sent again. Check the record.',
  },
};

const FAILED: Look = {
  label: 'Failed',
  tone: 'bad',
  icon: 'alert',
  meaning: 'The call was sent, and did not succeed, or not in full.',
};

const DELAYED: Look = {
  label: 'Delayed',
  tone: 'wait',
  icon: 'alert',
  meaning: 'The call is approved, and could not be sent yet. It is tried again until it expires.',
};

const UNTAKEN: Look = {
  ...DELAYED,
  meaning: 'The call is approved, and no processor has taken it. Check that the agent’s processor is running.',
};

export function lookOf(hold: HoldSummary): Look {
  if (isStuck(hold)) return hold.why === undefined ? UNTAKEN : DELAYED;
  return hasFailed(hold) ? FAILED : STATES[hold.state];
}

/** The time left while a hold is pending, and its state after that. */
export function badge(hold: HoldSummary): Html {
  const look = lookOf(hold);
  const left = timeLeft(hold);
  const text = hold.state === 'pending' ? h`<span data-left="${left}">${duration(left)} left</span>` : look.label;
  return h`<span class="badge ${look.tone}">${icon(look.icon)}${text}</span>`;
}

export function headline(hold: HoldSummary): Html {
  const asks = hold.state === 'pending' ? 'wants' : 'asked';
  return h`<b>${shown(hold.agent)}</b> ${asks} to ${verbs(hold)} <b>${shown(subject(hold))}</b>`;
}

/** The cause of a failure, a delay or a warning, as a sentence. */
export function cause(why: string): string {
  return `Cause: ${why.replaceAll('`', '')}.`;
}

export function warningOf({ warning }: HoldSummary): Html | false {
  return (
    warning !== undefined &&
    note('bad', `If you approve it now, this call will probably not be sent. ${cause(warning)}`)
  );
}

export function ago(time: string, { now }: HoldSummary): Html {
  const passed = Date.parse(now) - Date.parse(time);
  const words = passed < 60_000 ? 'just now' : `${duration(passed)} ago`;
  return h`<time datetime="${time}" title="${time}">${words}</time>`;
}
