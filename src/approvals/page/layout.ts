import { createHash } from 'node:crypto';
import type { Person } from '../person.ts';
import { h, shown, type Html } from './html.ts';
import { SCRIPT } from './script.ts';
import { STYLE } from './style.ts';

const ICONS = {
  shield: 'M12 3l7.5 3v5.5c0 4.5-3 8-7.5 9.5-4.5-1.5-7.5-5-7.5-9.5V6zM10 9.5v4.5M14 9.5v4.5',
  check: 'M5 12.5l4.5 4.5L19 7.5',
  cross: 'M6.5 6.5l11 11M17.5 6.5l-11 11',
  clock: 'M12 3.5a8.5 8.5 0 100 17 8.5 8.5 0 000-17zM12 7.5V12l3 2',
  alert: 'M12 4l9 16H3zM12 10.5v4M12 17.3v.1',
  back: 'M14.500 6l-6 6 6 6',
  next: 'M9.500 6l6 6-6 6',
};

const FAVICON = `data:image/svg+xml,${encodeURIComponent(
  `<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 24 24"><path d="${ICONS.shield}" fill="none" stroke="#5b63e6" stroke-width="2"/></svg>`,
)}`;

/** Only our own style sheet and script run, and no other site may frame the page. */
export const CONTENT_SECURITY_POLICY = [
  "default-src 'none'",
  `style-src '${hash(STYLE)}'`,
  `script-src '${hash(SCRIPT)}'`,
  "connect-src 'self'",
  'img-src data:',
  "form-action 'self'",
  "base-uri 'none'",
  "frame-ancestors 'none'",
].join('; ');

export type Icon = keyof typeof ICONS;

/** What every page needs. */
export interface Frame {
  /** The path under which the service is reached. */
  readonly base: string;
  readonly person?: Person | undefined;
  /** The query that keeps the queue's filter from page to page, with its `?`. */
  readonly filter?: string;
}

/**
 * A whole page. Its title ends up in the browser's history, so it holds no record data. Every `refreshSeconds`, the
 * script brings the parts that have `data-live` up to date in place.
 */
export function layout({ base, person }: Frame, title: string, content: Html, refreshSeconds?: number): Html {
  return h`<!doctype html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1, viewport-fit=cover">
<meta name="color-scheme" content="light dark">
<title>${title} · obpe</title>
<link rel="icon" href="${FAVICON}">
<style>${{ markup: STYLE }}</style>
</head>
<body data-refresh="${refreshSeconds}">
<header class="top">
  <a class="brand" href="${base}/">${icon('shield')}<b>obpe</b> approvals</a>
  ${person && h`<form method="post" action="${base}/sign-out"><span>${shown(person.label ?? person.name)}</span><button>Sign out</button></form>`}
</header>
<main>
  <p id="stale" class="note wait" role="status" hidden>This page could not be brought up to date. Load it again.</p>
  ${person?.groupsUnknown && note('wait', 'The identity provider did not give your groups, so some holds may be missing here.')}
  ${content}
</main>
<script>${{ markup: SCRIPT }}</script>
</body>
</html>`;
}

export function icon(name: Icon): Html {
  return h`<svg class="icon" viewBox="0 0 24 24" aria-hidden="true"><path d="${ICONS[name]}"/></svg>`;
}

/** A `bad` note is an alert. */
export function note(tone: 'bad' | 'wait' | 'good' | 'quiet', message: string): Html {
  const sign = tone === 'good' ? 'check' : tone === 'quiet' ? 'shield' : 'alert';
  return h`<p class="note ${tone}" ${tone === 'bad' && h`role="alert"`}>${icon(sign)}<span>${shown(message)}</span></p>`;
}

/** The page's keyboard shortcuts, which can be switched off. */
export function shortcuts(keys: Readonly<Record<string, string>>): Html {
  return h`<details class="keys" hidden><summary data-key="?">Keyboard shortcuts</summary>
    <dl>${Object.entries(keys).map(([key, meaning]) => h`<dt><kbd>${key}</kbd></dt><dd>${meaning}</dd>`)}</dl>
    <label class="check"><input type="checkbox" id="keys-on" checked> Use them</label>
  </details>`;
}

function hash(text: string): string {
  return `sha256-${createHash('sha256').update(text).digest('base64')}`;
}
