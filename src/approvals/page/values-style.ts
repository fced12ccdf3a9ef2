/** How values are drawn: text, what the eye would miss in it, structures and rich text. */
export const VALUES_STYLE = `
.text, .rich p, .rich .box, .members li, dt bdi { white-space: break-spaces; }
.text, .rich p { unicode-bidi: plaintext; }
.text summary { color: var(--soft); font-size: 13px; padding: 4px 0; }
.none { color: var(--soft); font-style: italic; }
.literal { color: var(--accent); font-size: 15px; }
mark { color: inherit; background: var(--bad-mark); border-radius: 3px; }
.proposed mark { background: var(--good-mark); }
.unseen {
  font: 600 11px var(--mono); color: var(--card); background: var(--bad); border-radius: 4px; padding: 1px 4px;
  margin: 0 1px; white-space: nowrap; display: inline-block; unicode-bidi: isolate; direction: ltr;
}
.faint::before { content: attr(data-sign); color: var(--soft); }
.alike { text-decoration: underline wavy var(--bad); }
.members { display: flex; flex-wrap: wrap; gap: 4px; }
.members li { padding: 0 8px; border: 1px solid var(--line); border-radius: 99px; background: var(--card); }
.items { padding-left: 22px; }
.items > li::marker { color: var(--soft); font-size: 13px; }
.tree > dt { font: 600 13px/1.7 var(--mono); color: var(--soft); }
.tree > dd { margin: 0 0 4px 3px; padding-left: 9px; border-left: 2px solid var(--line); }
.chip {
  font: 12px var(--mono); color: var(--ink); background: var(--card); border: 1px solid var(--line); border-radius: 4px;
  padding: 0 4px; margin: 0 2px; unicode-bidi: isolate; white-space: break-spaces;
}
mark .chip { background: none; }
.noted, .leaf { border-bottom: 1px dotted var(--soft); }
.rich { overflow-x: auto; }
.rich > * + *, .rich li > * + * { margin-top: 6px; }
.rich ul, .rich ol { padding-inline-start: 26px; }
.rich ul { list-style: disc; }
.rich blockquote { padding-inline-start: 10px; border-inline-start: 3px solid var(--soft); }
.rich table { border-collapse: collapse; }
.rich td, .rich th { border: 1px solid var(--soft); padding: 2px 6px; text-align: start; }
.rich th { background: var(--line); }
.rich .about { border: 0; }
.rich code { background: var(--line); }
.rich .box { border: 1px dashed var(--soft); border-radius: 6px; padding: 4px 6px; }
.rich .box > .chip:first-child { margin-inline-start: 0; }
.rich .heading { display: block; margin: 6px 0 0; font-size: 17px; }
.rich .codeBlock { font: 13px/1.5 var(--mono); }
.rich .changed { box-shadow: inset 0 0 0 2px var(--bad-mark); }
.proposed .rich .changed { box-shadow: inset 0 0 0 2px var(--good-mark); }
`;
