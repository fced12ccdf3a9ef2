/** Counts the time down, and brings the live parts up to date. Nodes stay where they can, and with them focus and scroll. */
const REFRESH = `
let loaded = Date.now(), pressed = false, asking = false;
addEventListener('pointerdown', () => { pressed = true; });
for (const end of ['pointerup', 'pointercancel', 'blur']) addEventListener(end, () => setTimeout(() => { pressed = false; }, 300));
function patch(old, fresh) {
  if (old.nodeType !== 1) { if (old.data !== fresh.data) old.data = fresh.data; return; }
  for (const { name } of [...old.attributes]) if (!fresh.hasAttribute(name)) old.removeAttribute(name);
  for (const { name, value } of fresh.attributes) if (old.getAttribute(name) !== value) old.setAttribute(name, value);
  const ids = new Set([...fresh.children].map(({ id }) => id));
  for (const child of [...old.children]) if (child.id && !ids.has(child.id)) child.remove();
  let at = old.firstChild;
  for (const child of [...fresh.childNodes]) {
    const kept = child.id ? [...old.children].find(({ id }) => id === child.id) : at && !at.id && at.nodeName === child.nodeName && at;
    while (kept && at && at !== kept && !at.id) { const gone = at; at = at.nextSibling; gone.remove(); }
    if (kept && kept === at) at = at.nextSibling; else old.insertBefore(kept || child, at);
    if (kept) patch(kept, child);
  }
  while (at) { const gone = at; at = at.nextSibling; gone.remove(); }
}
async function refresh() {
  const reply = await fetch(location.href, { headers: { 'obpe-refresh': '1' }, signal: AbortSignal.timeout(10000) });
  const fresh = new DOMParser().parseFromString(await reply.text(), 'text/html');
  const parts = all('[data-live]').map((old) => [old, fresh.getElementById(old.id)]);
  if (parts.some(([, part]) => !part)) throw new Error('not this page');
  if (pressed) return;
  // The row under the pointer, or in focus, stays where it is on the screen.
  const anchor = one('.holds li:hover') ?? one('.holds li:focus-within');
  const top = anchor?.getBoundingClientRect().top;
  for (const [old, part] of parts) patch(old, part);
  if (anchor?.isConnected) scrollBy(0, anchor.getBoundingClientRect().top - top);
  document.title = fresh.title;
  document.body.dataset.refresh = fresh.body.dataset.refresh;
  loaded = Date.now();
}
let asked = loaded;
setInterval(() => {
  for (const clock of all('[data-left]')) {
    const seconds = Math.round((clock.dataset.left - Date.now() + loaded) / 1000);
    if (seconds >= 3600) continue;
    const time = seconds < 60 ? seconds + ' s' : Math.floor(seconds / 60) + ' min';
    clock.textContent = seconds > 0 ? time + ' left' : 'Expired';
    clock.parentNode.classList.toggle('bad', seconds < 120);
  }
  const every = document.body.dataset.refresh * 1000;
  if (!every || asking || document.hidden || Date.now() - asked < every - 100) return;
  [asked, asking] = [Date.now(), true];
  refresh().then(() => true, () => false).then((ok) => { one('#stale').hidden = ok; asking = false; });
}, 1000);
`;

/** Keeps a comment in this tab until its decision is made, and stops one that is too long. */
const COMMENT = `
for (const { dataset } of all('[data-decided]')) sessionStorage.removeItem('comment ' + dataset.decided);
for (const box of all('[data-draft]')) {
  const key = 'comment ' + box.dataset.draft;
  const count = () => {
    const left = box.dataset.most - box.value.trim().length;
    const words = left < 0 ? 'Too long by ' + -left + ' characters' : left < 200 ? left + ' characters left' : '';
    one('#count').textContent = words;
    box.setCustomValidity(left < 0 ? words : '');
  };
  box.value ||= sessionStorage.getItem(key) ?? '';
  box.addEventListener('input', () => { count(); sessionStorage.setItem(key, box.value); });
  count();
}
// The bar of buttons stays at the foot of the window, and the style sheet keeps this clear of it.
one('#decision-form')?.addEventListener('focusin', ({ target }) => { if (target.matches('textarea')) target.form.scrollIntoView({ block: 'nearest' }); });
`;

/** No key decides by itself: one goes to the button, and Enter presses it. */
const KEYS = `
addEventListener('change', ({ target }) => {
  if (target.id === 'select-all') for (const box of all('.holds input')) box.checked = target.checked;
  if (target.id === 'keys-on') localStorage.setItem('keys', target.checked ? 'on' : 'off');
});
for (const help of all('.keys')) { help.hidden = false; one('#keys-on').checked = localStorage.getItem('keys') !== 'off'; }
addEventListener('keydown', (event) => {
  const { key, target } = event;
  if (event.ctrlKey || event.metaKey || event.altKey || localStorage.getItem('keys') === 'off') return;
  if (target.matches('textarea, select, input:not([type=checkbox])')) return void (key === 'Escape' && target.blur());
  const links = all('.holds li > a');
  const row = target.closest('.holds li');
  const at = links.indexOf(row?.lastElementChild);
  const named = all('[data-key]').find(({ dataset }) => dataset.key === key);
  if (key === 'j' || key === 'k') links[Math.max(0, Math.min(links.length - 1, at + (key === 'j' ? 1 : -1)))]?.focus();
  else if (key === 'x') row?.querySelector('input')?.click();
  else if (named?.matches('textarea, [type=search], [name=verdict]')) named.focus();
  else if (named) named.click();
  else return;
  event.preventDefault();
});
`;

/** The script of every page. The pages work without it. */
export const SCRIPT = `
const one = (selector) => document.querySelector(selector);
const all = (selector) => [...document.querySelectorAll(selector)];
${REFRESH}${KEYS}${COMMENT}`;
