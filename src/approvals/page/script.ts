/** Keeps the time left current, and reloads a page that waits on others. The pages work without it. */
export const SCRIPT = `
const loaded = Date.now();
const reload = Number(document.body.dataset.reload) * 1000;
const timer = setInterval(() => {
  const passed = Date.now() - loaded;
  for (const clock of document.querySelectorAll('[data-left]')) {
    const seconds = Math.round((clock.dataset.left - passed) / 1000);
    if (seconds >= 3600) continue;
    const time = seconds < 60 ? seconds + ' s' : Math.floor(seconds / 60) + ' min';
    clock.textContent = seconds > 0 ? time + ' left' : 'Expired';
    clock.parentNode.classList.toggle('bad', seconds < 120);
  }
  if (reload && passed >= reload && !document.hidden) {
    clearInterval(timer);
    location.replace(location.href.split('#')[0]);
  }
}, 1000);
`;
