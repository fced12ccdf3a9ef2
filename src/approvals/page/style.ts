import { VALUES_STYLE } from './values-style.ts';

const BASE = `
:root {
  --page: #f5f6f8; --card: #fff; --sunk: #f4f5f7; --line: #e2e5ea; --ink: #151a23; --soft: #5a6374;
  --accent: #474fd1; --accent-bg: #eeefff; --good: #0b6b43; --good-bg: #e6f6ed; --good-mark: #b4e8c9;
  --bad: #b3261e; --bad-bg: #fdeeec; --bad-mark: #f9cdc8; --wait: #85500a; --wait-bg: #fff3d9;
  --shadow: 0 1px 2px #151a230d, 0 10px 30px -14px #151a2326; --pad: 28px;
  --mono: ui-monospace, 'SF Mono', Menlo, Consolas, 'DejaVu Sans Mono', monospace;
}
@media (prefers-color-scheme: dark) {
  :root {
    --page: #0d1015; --card: #161a22; --sunk: #1e232d; --line: #2a303c; --ink: #eceff4; --soft: #9ba5b6;
    --accent: #a3a9ff; --accent-bg: #22254a; --good: #6fdba4; --good-bg: #132b21; --good-mark: #1d5539;
    --bad: #ff9c93; --bad-bg: #351b1b; --bad-mark: #632a27; --wait: #f5c66b; --wait-bg: #332812; --shadow: none;
  }
}
html { scroll-padding-bottom: 96px; }
[hidden] { display: none !important; }
* { box-sizing: border-box; margin: 0; min-width: 0; }
body {
  background: var(--page); color: var(--ink); overflow-wrap: anywhere; -webkit-text-size-adjust: 100%;
  font: 16px/1.45 -apple-system, BlinkMacSystemFont, 'Segoe UI', Roboto, Inter, system-ui, sans-serif;
}
main, .top { max-width: 760px; margin: 0 auto; padding: 0 20px; }
main { padding-bottom: 40px; }
a { color: inherit; text-decoration: none; }
b { font-weight: 650; }
ul { list-style: none; padding: 0; }
small, .meta { color: var(--soft); font-size: 14px; }
code, pre, .ids dd { font: 13px/1.5 var(--mono); }
button, input, select, textarea { font: inherit; color: inherit; }
button, summary { cursor: pointer; }
:focus-visible { outline: 2px solid var(--accent); outline-offset: 2px; }
.icon {
  width: 1.2em; height: 1.2em; flex: none; fill: none; stroke: currentColor;
  stroke-width: 2; stroke-linecap: round; stroke-linejoin: round;
}
.wait { --tone: var(--wait); --tone-bg: var(--wait-bg); }
.good { --tone: var(--good); --tone-bg: var(--good-bg); }
.bad { --tone: var(--bad); --tone-bg: var(--bad-bg); }
.quiet { --tone: var(--soft); --tone-bg: var(--sunk); }
`;

const PARTS = `
.top { display: flex; align-items: center; justify-content: space-between; gap: 16px; height: 60px; }
.brand { display: flex; align-items: center; gap: 6px; flex: none; color: var(--soft); }
.brand b { color: var(--ink); }
.brand .icon { color: var(--accent); font-size: 20px; }
.top form { display: flex; align-items: center; gap: 12px; font-size: 14px; color: var(--soft); }
.top span { overflow: hidden; text-overflow: ellipsis; white-space: nowrap; }
.top button { flex: none; background: none; border: 0; padding: 12px 0; color: var(--accent); }
.card { background: var(--card); border: 1px solid var(--line); border-radius: 16px; box-shadow: var(--shadow); }
.badge, .tag, .note, .dot { color: var(--tone, var(--accent)); background: var(--tone-bg, var(--accent-bg)); }
.badge {
  display: inline-flex; align-items: center; gap: 5px; flex: none; padding: 4px 11px; border-radius: 99px;
  font-size: 14px; font-weight: 600; white-space: nowrap; font-variant-numeric: tabular-nums;
}
.tag { font-size: 12px; font-weight: 600; padding: 1px 8px; border-radius: 99px; margin-left: 8px; }
.note { display: flex; gap: 10px; padding: 12px 14px; border-radius: 10px; font-size: 15px; }
.note .icon { margin-top: 2px; }
main > .note, #state .note { margin-bottom: 12px; }
.dot { display: grid; place-items: center; flex: none; width: 26px; height: 26px; border-radius: 50%; font-size: 13px; }
.dot.large { width: 52px; height: 52px; font-size: 24px; }
.button {
  display: flex; align-items: center; justify-content: center; gap: 8px; min-height: 50px; padding: 0 16px; white-space: nowrap;
  border: 1px solid var(--line); border-radius: 12px; background: var(--card); font-weight: 650;
}
.button:hover { filter: brightness(.95); }
.primary { background: #474fd1; border-color: transparent; color: #fff; }
.approve { background: #0f7d4f; border-color: transparent; color: #fff; }
.reject { color: var(--bad); }
input, select, textarea {
  display: block; width: 100%; padding: 12px 14px; border: 1px solid var(--line); border-radius: 10px;
  background: var(--card); resize: vertical;
}
.link { color: var(--accent); text-decoration: underline; text-underline-offset: 3px; }
.check { display: inline-flex; align-items: center; gap: 8px; min-height: 36px; font-size: 14px; cursor: pointer; }
input[type=checkbox] { width: 18px; height: 18px; flex: none; accent-color: #474fd1; cursor: pointer; }
.kept { display: grid; gap: 4px; margin-block: 12px; font-size: 14px; color: var(--soft); }
.kept textarea { color: var(--ink); }
footer { display: grid; gap: 8px; justify-items: start; padding: 16px var(--pad) 0; font-size: 13px; color: var(--soft); }
footer > a, footer summary { padding-block: 4px; }
.keys dl { display: grid; grid-template-columns: max-content 1fr; gap: 4px 10px; margin-block: 8px; }
kbd { font: 12px var(--mono); padding: 1px 6px; border: 1px solid var(--line); border-radius: 4px; background: var(--card); }
::placeholder { color: var(--soft); }
.headline b { display: inline-block; }
h1, .headline { font-size: 27px; line-height: 1.22; font-weight: 400; letter-spacing: -.015em; }
.narrow { max-width: 400px; margin: 8vh auto 0; padding: 32px var(--pad); display: grid; gap: 16px; }
.narrow .meta { margin-top: -10px; font-size: 15px; }
.narrow form { display: grid; gap: 10px; }
.narrow label { font-size: 14px; font-weight: 600; }
.or { display: flex; align-items: center; gap: 12px; color: var(--soft); font-size: 14px; }
.or::before, .or::after { content: ''; flex: 1; border-top: 1px solid var(--line); }
`;

const HOLD = `
.back { display: inline-flex; align-items: center; gap: 2px; min-height: 36px; color: var(--soft); font-size: 14px; }
nav { margin-bottom: 6px; }
.next { min-height: 40px; gap: 2px; font-size: 15px; }
article + article, .several { margin-top: 16px; }
h2.headline { font-size: 20px; }
article > header .about { display: grid; gap: 6px; }
.record { margin-top: 4px; font-size: 15px; }
article > header { padding: 24px var(--pad) 20px; border-bottom: 1px solid var(--line); }
article > header .note { margin-top: 8px; }
.card section, article > .note { margin: 20px var(--pad); }
.card section:empty { display: none; }
.line { display: flex; align-items: center; justify-content: space-between; gap: 12px; }
.where, section h2 { font-size: 12px; font-weight: 650; letter-spacing: .06em; text-transform: uppercase; color: var(--soft); }
section h2 { margin-bottom: 8px; }
.reason { border-left: 3px solid var(--accent); padding: 1px 0 1px 14px; }
.reason p { font-size: 17px; }
.reason + .reason, .change + .change { margin-top: 12px; }
.overview { margin-bottom: 12px; font-size: 15px; }
.change { display: grid; grid-template-columns: 1fr 1fr; gap: 5px 8px; }
.change h3 { grid-column: 1 / -1; font-size: 15px; font-weight: 650; }
.side { padding: 8px 12px; border-radius: 10px; background: var(--sunk); overflow: hidden; }
.side > small { display: block; font-size: 12px; }
.proposed { background: var(--good-bg); }
.proposed > small { color: var(--good); }
.removed { background: var(--bad-bg); }
.removed > small { color: var(--bad); }
.side.alone, .steps { grid-column: 1 / -1; }
.steps li { display: flex; align-items: baseline; gap: 8px; }
.steps .tag { margin: 0; flex: none; }
.sent { display: flex; flex-wrap: wrap; gap: 0 6px; font-size: 12px; color: var(--soft); }
.sent span { flex: none; }
.adjusted { font-size: 15px; padding: 8px 12px; border-radius: 10px; background: var(--wait-bg); display: grid; gap: 2px; }
.target { color: var(--soft); }
.request .side { margin-top: 6px; }
.decisions { display: grid; gap: 12px; }
.decisions li { display: flex; gap: 10px; font-size: 15px; line-height: 26px; }
.decisions time { white-space: nowrap; }
.subject { display: block; }
.comment { margin-top: 4px; padding: 6px 12px; border-radius: 10px; background: var(--sunk); white-space: pre-wrap; }
.actions {
  position: sticky; bottom: 0; display: grid; grid-template-columns: 1fr 1fr; gap: 12px; background: var(--card);
  padding: 14px var(--pad) max(14px, env(safe-area-inset-bottom));
  border-top: 1px solid var(--line); border-radius: 0 0 16px 16px;
}
.ids { display: grid; grid-template-columns: max-content 1fr; gap: 2px 12px; }
.ids dt, .ids dd { font-size: 12px; line-height: 18px; }
`;

const LIST = `
.heading small { font-weight: 400; }
.heading { display: flex; flex-wrap: wrap; align-items: center; gap: 0 10px; margin: 20px 0 12px; font-size: 22px; font-weight: 650; }
h2.heading { margin-top: 32px; font-size: 17px; }
.holds { overflow: hidden; }
.holds li + li { border-top: 1px solid var(--line); }
.filters { display: flex; flex-wrap: wrap; align-items: center; gap: 8px; margin-bottom: 10px; font-size: 15px; }
.filters input { flex: 1 1 160px; width: auto; padding-block: 8px; }
.filters select { flex: 0 1 auto; width: auto; max-width: 46%; padding: 8px; }
.filters .button, .selection .button { min-height: 40px; font-size: 15px; }
.selection { padding: 0 0 8px 17px; }
.holds li { display: flex; }
.pick { flex: none; padding: 16px 10px 0 16px; cursor: pointer; }
.holds .pick + a { padding-left: 4px; }
.title { color: var(--soft); }
.preview, .said { font-size: 15px; }
.said { display: -webkit-box; -webkit-box-orient: vertical; -webkit-line-clamp: 3; overflow: hidden; color: var(--soft); }
.holds a { flex: 1; display: grid; grid-template-columns: 1fr max-content; gap: 1px 16px; padding: 14px 20px; outline-offset: -3px; }
.holds a:hover { background: var(--sunk); }
.holds a > * { grid-column: 1; }
.holds a > .badge { grid-area: 1 / 2; align-self: start; margin-block: -2px -6px; }
.why { color: var(--soft); font-size: 15px; overflow: hidden; text-overflow: ellipsis; white-space: nowrap; }
.holds small { font-size: 13px; align-self: center; }
.pages { display: flex; justify-content: center; align-items: center; gap: 8px; }
.pages a { padding: 12px; }
.empty { display: flex; justify-content: center; gap: 10px; padding: 40px 20px; color: var(--soft); }
`;

const PHONE = `
@media (max-width: 560px) {
  :root { --pad: 16px; }
  main { padding-inline: 10px; }
  .top { height: 50px; padding-inline: 14px; }
  nav { margin: -8px 4px 2px; }
  .button { padding-inline: 10px; }
  h1, .headline { font-size: 22px; }
  .heading { margin-inline: 6px; }
  article > header { padding-block: 14px; }
  .card section { margin-block: 12px; }
  .reason p { font-size: 16px; }
  .change.long .side { grid-column: 1 / -1; }
  .holds a { padding: 12px var(--pad); }
  .holds a > * { grid-column: 1 / -1; }
  .holds a > .badge { grid-area: auto / 1; justify-self: start; margin: 4px 0 0; font-size: 13px; padding-block: 2px; }
}
`;

/** The style sheet of every page. It needs no font or image from elsewhere. */
export const STYLE = BASE + PARTS + HOLD + VALUES_STYLE + LIST + PHONE;
