// The page in a real browser, on holds that agents made through Envoy, with a real OpenID provider and PostgreSQL.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { createServer } from 'node:http';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { text as readAll } from 'node:stream/consumers';
import { BOT } from '../../src/enforce/testing/in-process.ts';
import { startServiceNowMock, sysId } from '../../src/mocks/servicenow/index.ts';
import { npmPackages } from '../testing/npm.ts';
import { freePort } from '../testing/ports.ts';
import { until } from '../testing/until.ts';
import { button, DESKTOP, inspect, PHONE, textOf, useBrowser } from './testing/browser.ts';
import { doc, HOLD_WRITES, paragraph, useHeldWrites } from './testing/site.ts';

const FILES = {
  version: 1,
  dialect: 'mcp',
  resources: { File: { fields: { text: { type: 'text' } } } },
  operations: {
    edit_file: {
      action: 'edit',
      resource: 'File',
      arguments: { path: { pattern: '.*[.]txt' }, edits: { type: 'array' } },
      result: { from: 'none' },
    },
  },
};
const announced = [];
let folder, servicenow;

const visit = useBrowser();
const site = useHeldWrites(async ({ stops }) => {
  const [port, listen] = [await freePort(), `127.0.0.1:${await freePort()}`];
  const script = join(__dirname, 'testing/provider.mjs');
  const provider = spawn(process.execPath, [script, port, `http://${listen}/sign-in/callback`], {
    stdio: ['ignore', 'pipe', 'ignore'],
  });
  const webhook = createServer(async (request, response) =>
    response.end(void announced.push(JSON.parse(await readAll(request)).text)),
  );
  folder = mkdtempSync(join(tmpdir(), 'obpe-files-'));
  servicenow = await startServiceNowMock();
  stops.push(
    servicenow.close,
    () => provider.kill(),
    () => webhook.close().closeAllConnections(),
    () => rmSync(folder, { recursive: true }),
  );
  await Promise.all([once(provider.stdout, 'data'), once(webhook.listen(0, '127.0.0.1'), 'listening')]);
  const server = join(npmPackages(['@modelcontextprotocol/server-filesystem@2026.8.31']), '.bin/mcp-server-filesystem');
  const oidc = { issuer: `http://127.0.0.1:${port}`, client_id: 'obpe', client_secret: { file: 'secrets/oidc' } };
  return {
    upstreams: {
      servicenow: servicenow.url,
      files: { connector: './files.yaml', command: [server, folder], credential: undefined },
    },
    files: {
      'files.yaml': FILES,
      'owner/servicenow.cedar': HOLD_WRITES,
      'owner/files.cedar': HOLD_WRITES,
      'principals.yaml': { version: 1, principals: { 'triage-bot': { ...BOT, on_behalf_of: 'pat@example.com' } } },
      'secrets/oidc': 'client-secret-of-the-test',
      'secrets/webhook': `http://127.0.0.1:${webhook.address().port}/`,
    },
    config: { identity: { static: 'triage-bot' }, approvals: { listen, oidc, webhook: { file: 'secrets/webhook' } } },
  };
});

const urlOf = (id) => `${site.obpe.approvalsUrl}${id ? `/holds/${id}` : '/'}`;

async function signIn(page, account) {
  await page.getByText('Continue with single sign-on').click();
  await page.locator('[name=login]').fill(account);
  await page.locator('[name=password]').fill('any');
  await button(page, 'Sign-in').click();
  await button(page, 'Continue').click();
  await button(page, 'Sign out').waitFor();
  return page;
}

async function byToken(page) {
  await page.getByLabel('Approver token').fill(site.obpe.tokens.lead);
  await button(page, 'Sign in').click();
  await button(page, 'Sign out').waitFor();
  return page;
}

const open = async (id, options) => byToken(await visit(urlOf(id), options));
const marked = (page, side) => page.locator(`.${side} mark`).allTextContents();

describe('a queue', () => {
  test('of 60 has true counts, can be searched, and is cleared several at a time', async () => {
    const ids = [];
    for (let n = 11; n <= 70; n++) ids.push(await site.edit(`ENG-${n}`, { summary: `Renamed ${n}` }));
    const page = await open();
    expect(await textOf(page, 'h1')).toMatch(/Waiting\s*60/);
    expect(await page.locator('#waiting li').first().innerText()).toMatch(/ENG-11.*summary: .* → Renamed 11/s);

    await page.getByText('Later').click();
    await page.getByText('51 to 60 of 60').waitFor();
    await page.keyboard.press('s');
    await page.keyboard.press('v');
    await page.getByText('Review 10 calls').waitFor();
    expect(await page.locator('.proposed .text').allInnerTexts()).toEqual(
      ids.slice(50).map((_, at) => `Renamed ${61 + at}`),
    );
    // One digest is not that of its call, and one call is left out.
    await page.locator(`[name="digest.${ids[50]}"]`).evaluate((input) => (input.value = 'other'));
    await page.getByLabel('Include this call').nth(1).uncheck();
    await page.getByLabel('Comment').fill('Checked in one go.');
    await button(page, 'Approve').click();
    await page.getByText('8 of 9 decisions recorded').waitFor();
    for (const id of ids.slice(52)) expect((await site.outcome(id)).state).toBe('completed');
    expect(site.writes()).toHaveLength(8);

    await page.goto(`${urlOf()}?page=9`);
    expect(await textOf(page)).toMatch(
      /Waiting\s*52.*51 to 52 of 52.*Recent.*ENG-70.*Approved by lead: Checked in one go\..*ENG-63/s,
    );
    await page.keyboard.press('/');
    await page.keyboard.type('renamed 2\n');
    await page.getByText(/of 52 match/).waitFor();
    await page.goto(`${urlOf()}?q=eng-3+renamed+33`);
    await inspect(page, 'list');
    await page.setViewportSize(PHONE.viewport);
    await inspect(page, 'list-phone');
    await page.goto(`${urlOf()}review?hold=${ids[0]}&hold=${ids[1]}`);
    await inspect(page, 'several-phone');
    await page.goto(`${urlOf()}?upstream=servicenow`);
    expect(await textOf(page)).toContain('No waiting call matches.');
  });

  test('is brought up to date in place, and is cleared from the keyboard', async () => {
    const page = await open();
    await page.clock.install();
    await page.reload();
    for (let n = 0; n < 12; n++) await page.keyboard.press('j');
    await page.keyboard.press('x');
    const row = page.locator('li:focus-within');
    const [before, { y }] = [await row.getAttribute('id'), await row.boundingBox()];
    const [first] = (await page.locator('#waiting li').first().getAttribute('id')).match(/(?<=hold-).*/);
    await site.obpe.decide(first, 'reject');
    await page.clock.fastForward(6000);
    await page.getByText('51', { exact: true }).waitFor();
    expect([await row.getAttribute('id'), await row.getByRole('checkbox').isChecked()]).toEqual([before, true]);
    expect(Math.abs((await row.boundingBox()).y - y)).toBeLessThan(2);

    await page.keyboard.press('Enter');
    await button(page, 'Reject').waitFor();
    await page.keyboard.press('r');
    expect((await site.api(`/${before.slice(5)}`)).state).toBe('pending');
    await page.keyboard.press('Enter');
    await page.getByText('Nothing was sent.').waitFor();
    expect(await textOf(page, '#next')).toBe('Next (50 waiting)');
    await page.keyboard.press('n');
    await page.getByRole('heading', { name: /wants to update ENG-23/ }).waitFor();
  });
});

describe('a hold', () => {
  test('from Jira: the link in the webhook leads through sign-in to names, the result, and one write', async () => {
    site.issue('ENG-1').labels = ['deploy', 'urgent'];
    const fields = { priority: { name: 'Highest' }, assignee: { accountId: 'u-2' } };
    const id = await site.hold('PUT', 'issue/ENG-1', { fields, update: { labels: [{ remove: 'urgent' }] } });
    const link = await until(() => announced.map((text) => text.split(' ').at(-1)).find((url) => url.endsWith(id)));
    const page = await visit(link, { viewport: { width: 760, height: 1180 } });
    await inspect(page, 'sign-in');
    await signIn(page, 'okta-sam');
    await inspect(page, 'hold');
    const [was, becomes] = ['u-1', 'u-2'].map(
      (account) => site.jira.data.users.find(({ id }) => id === account).displayName,
    );
    expect(await textOf(page)).toMatch(new RegExp(`Medium.*Highest.*${was}.*${becomes}.*u-2.*remove\\s+urgent`, 's'));
    expect(await page.locator('.proposed .members li').allInnerTexts()).toEqual(['deploy']);
    expect(await page.getByRole('link', { name: site.issue('ENG-1').summary }).getAttribute('href')).toBe(
      `${site.jiraUrl}/browse/ENG-1`,
    );

    await page.setViewportSize(PHONE.viewport);
    await inspect(page, 'hold-phone');
    expect(await page.getByRole('link', { name: 'All holds' }).isVisible()).toBe(true);
    expect((await button(page, 'Approve').boundingBox()).height).toBe(50);
    const form = { verdict: 'approve', digest: (await site.api(`/${id}`)).digest };
    // A double click sends the form twice.
    await page.request.post(link, { form, headers: { origin: site.obpe.approvalsUrl } });
    await button(page, 'Approve').click();
    await page.getByText('The call was sent, and the backend answered.').waitFor();
    expect(await textOf(page)).toMatch(/sam@example.com approved/);
    expect([await page.getByRole('alert').count(), site.writes().length]).toEqual([0, 1]);
  });

  test('of rich text shows what is struck out, dated, mentioned and embedded, and says what it cannot show', async () => {
    const filler = Array.from({ length: 12 }, (_, n) => paragraph(`Step ${n} stays as it is.`));
    site.issue('ENG-1').description = doc(paragraph('We ', 'do not', ' deploy today.'), ...filler);
    const item = { type: 'listItem', content: [paragraph({ type: 'date', attrs: { timestamp: '1767225600000' } })] };
    const cell = (words) => ({ type: 'tableCell', content: [paragraph(words)] });
    const description = doc(
      paragraph('We ', { type: 'text', text: 'do not', marks: [{ type: 'strike' }] }, ' deploy today.'),
      paragraph({ type: 'mention', attrs: { id: 'u-2', text: '@Someone else' } }),
      { type: 'orderedList', attrs: { order: 4 }, content: [item] },
      { type: 'table', content: [{ type: 'tableRow', content: [cell('a'), cell('b')] }] },
      {
        type: 'mediaSingle',
        content: [{ type: 'media', attrs: { type: 'external', url: 'https://example.com/x.png' } }],
      },
      ...filler,
    );
    const page = await open(await site.edit('ENG-1', { description }), { ...DESKTOP, colorScheme: 'dark' });
    await inspect(page, 'rich-dark');
    expect(await page.locator('.proposed s mark').allTextContents()).toEqual(['do not']);
    const name = site.jira.data.users.find(({ id }) => id === 'u-2').displayName;
    expect(await textOf(page, '.proposed')).toMatch(new RegExp(`@${name}.*2026-01-01.*a\\s+b.*example.com/x.png`, 's'));
    expect(await page.locator('.proposed ol').getAttribute('start')).toBe('4');
    expect([await page.locator('main img').count(), await page.getByText('named here, and not shown').count()]).toEqual(
      [0, 1],
    );

    await page.keyboard.press('c');
    const [box, bar] = [await page.getByLabel('Comment').boundingBox(), await page.locator('.actions').boundingBox()];
    expect(box.y + box.height).toBeLessThanOrEqual(bar.y);
  });

  test('of long texts marks each edit alone, also in Japanese, and labels no emoji or Persian', async () => {
    const words = Array.from({ length: 2000 }, (_, n) => `w${n}`);
    const text = (all, day) =>
      `${all.join(' ')} 👩‍💻 می‌خواهم ${'この変更は本番環境に影響します。'.repeat(30)}${day}曜日`;
    site.issue('ENG-1').description = text(words, '月');
    const description = text(words.with(5, 'a').with(1000, 'b').with(1990, 'c'), '金');
    const page = await open(await site.hold('PUT', '/jira/rest/api/2/issue/ENG-1', { fields: { description } }));
    expect([await marked(page, 'proposed'), await page.locator('.unseen').count()]).toEqual([['a', 'b', 'c', '金'], 0]);
  });

  test('from MCP is not made for an argument that fails its pattern', async () => {
    const params = { name: 'edit_file', arguments: { path: join(folder, 'a.sh'), edits: [] } };
    const { result } = (await site.obpe.call('POST', '/files', { jsonrpc: '2.0', id: 1, method: 'tools/call', params }))
      .json;
    expect([result.isError, result._meta, result.content[0].text]).toEqual([
      true,
      undefined,
      expect.stringContaining('`path`'),
    ]);
  });

  test('in Hebrew keeps the order of its words around an edit', async () => {
    const words = ['אחת', 'שתיים', 'שלוש', 'ארבע', 'חמש', 'שש', 'שבע', 'שמונה', 'תשע', 'עשר'];
    site.issue('ENG-1').summary = words.join(' ');
    const page = await open(await site.edit('ENG-1', { summary: words.with(1, 'מאה').join(' ') }));
    expect(await marked(page, 'proposed')).toEqual(['מאה']);
    const lefts = await page.locator('.proposed .text').evaluate((text) =>
      [...text.childNodes].map((node) => {
        const range = text.ownerDocument.createRange();
        range.selectNode(node);
        return range.getClientRects()[0].left;
      }),
    );
    expect([lefts.length, lefts]).toEqual([3, lefts.toSorted((a, b) => b - a)]);
  });

  test('from ServiceNow has labels and names, and says when its record changes and when sending is delayed', async () => {
    const [row] = servicenow.data.incident;
    const user = servicenow.data.sys_user.find(({ sys_id }) => sys_id === sysId('sys_user', 3));
    const id = await site.hold('PATCH', `/servicenow/api/now/table/incident/${row.sys_id}`, {
      state: '3',
      assigned_to: user.sys_id,
    });
    const page = await open(id, PHONE);
    await inspect(page, 'servicenow-phone');
    expect(await textOf(page)).toMatch(
      new RegExp(`${row.number}.*${row.short_description}.*On Hold.*${user.name}`, 's'),
    );
    row.state = '6';
    await until(async () => (await page.reload(), page.getByRole('alert').count()));
    expect(await textOf(page, '[role=alert]')).toMatch(/probably not be sent.*state has changed/);

    await page.goto(urlOf(await site.edit('ENG-2', { summary: 'Delayed' })));
    site.jira.data.failure = 'rate-limit';
    await button(page, 'Approve').click();
    await page.getByText(/could not be sent yet.*answered 429/).waitFor();
    await page.getByRole('link', { name: 'All holds' }).click();
    await page.getByText('An approved call has not been sent.').waitFor();
  });

  test('from MCP shows its arguments by name, and its approver can answer the agent', async () => {
    const path = join(folder, 'a.txt');
    writeFileSync(path, 'hello');
    const params = { name: 'edit_file', arguments: { path, edits: [{ oldText: 'hello', newText: 'bye' }] } };
    const call = async () =>
      (await site.obpe.call('POST', '/files', { jsonrpc: '2.0', id: 1, method: 'tools/call', params })).json.result;
    const page = await open((await call())._meta['obpe/hold'].id);
    await inspect(page, 'mcp');
    expect(await textOf(page, '.request')).toMatch(/edit_file.*path.*a\.txt.*edits.*oldText\s+hello\s+newText\s+bye/s);
    await page.getByLabel('Comment').fill('Use b.txt next time.');
    await page.getByLabel('Let the agent read it').check();
    await button(page, 'Approve').click();
    await page.getByText('The call was sent').waitFor();
    expect([readFileSync(path, 'utf8'), (await call()).content.at(-1).text]).toEqual([
      'bye',
      'An approver says: Use b.txt next time.',
    ]);
    expect((await call()).content.at(-1).text).toContain('nothing was done again');
  });

  test('keeps a typed comment that is too long, outlives a session, or loses a race', async () => {
    const id = await site.edit('ENG-1', { summary: 'Comments' });
    const page = await open(id);
    await page.getByLabel('Comment').fill('x'.repeat(2010));
    await button(page, 'Approve').click();
    expect([await textOf(page, '#count'), (await site.api(`/${id}`)).state]).toEqual([
      'Too long by 10 characters',
      'pending',
    ]);

    await page.getByLabel('Comment').fill('Worth keeping.');
    await page.context().clearCookies();
    await button(page, 'Approve').click();
    await page.getByText('nothing was decided').waitFor();
    await signIn(page, 'entra-kim');
    expect(await page.getByLabel('Comment').inputValue()).toBe('Worth keeping.');

    await site.obpe.decide(id, 'reject');
    await button(page, 'Approve').click();
    await page.getByText('Your decision was not recorded').waitFor();
    expect(await page.getByLabel('Your comment').inputValue()).toBe('Worth keeping.');
    await inspect(page, 'lost');
  });

  test('shows markup as text, names invisible characters, and cannot be approved from another origin', async () => {
    const markup = '</textarea><img src=x onerror="document.title=1"><script>document.title=1</script>';
    site.issue('ENG-1').summary = markup;
    const id = await site.edit('ENG-1', {
      summary: `pay\u202e001\u200b\u{e0041}${'w'.repeat(200)}`,
      description: doc({ type: markup, attrs: { [markup]: markup } }),
    });
    const page = await open(id, PHONE);
    expect(await page.locator('.stored .text').innerText()).toBe(markup);
    expect(await page.locator('.unseen').allInnerTexts()).toEqual(['U+202E', 'U+200B', 'U+E0041']);
    for (const url of [urlOf(id), `${urlOf()}?q=onerror`]) {
      const reply = await page.goto(url);
      expect(reply.headers()['content-security-policy']).toMatch(/^default-src 'none'.*frame-ancestors 'none'$/);
      expect([(await textOf(page)).includes(markup), await page.locator('main img, main script').count()]).toEqual([
        true,
        0,
      ]);
      expect(await page.evaluate('document.documentElement.scrollWidth')).toBe(PHONE.viewport.width);
    }

    const { digest } = await site.api(`/${id}`);
    const form = `<form method="post" action="${urlOf(id)}"><input name="digest" value="${digest}"><button name="verdict" value="approve">Go</button></form>`;
    const other = createServer((_, response) => response.setHeader('content-type', 'text/html').end(form));
    await once(other.listen(0, '127.0.0.1'), 'listening');
    await page.goto(`http://127.0.0.1:${other.address().port}`).finally(() => other.close());
    await button(page, 'Go').click();
    expect([await page.getByRole('alert').innerText(), (await site.api(`/${id}`)).state]).toEqual([
      'The request came from another site.',
      'pending',
    ]);
  });
});

describe('signing in', () => {
  test('under Entra names a decision by the sign-in name, and signing out ends a copied cookie', async () => {
    const id = await site.edit('ENG-1', { summary: 'Entra' });
    const page = await signIn(await visit(urlOf(id)), 'entra-kim');
    await button(page, 'Reject').click();
    await page.getByText('Nothing was sent.').waitFor();
    const named = { approver: 'kim@example.com', subject: 'entra-kim' };
    expect([
      (await site.api(`/${id}`)).decisions[0],
      site.obpe.audit().findLast(({ event }) => event === 'decision'),
    ]).toMatchObject([named, named]);

    for (const path of ['sign-in', 'sign-in/link?session=expired']) {
      await page.goto(urlOf() + path);
      expect(page.url()).toBe(urlOf());
    }
    const cookies = await page.context().cookies();
    await button(page, 'Sign out').click();
    await page.getByLabel('Approver token').waitFor();
    await page.context().addCookies(cookies);
    await page.goto(urlOf(id));
    expect(await textOf(page, 'h1')).toBe('Sign in');
  });

  test.each([
    ['okta-pat', 'made on your behalf, so someone else'],
    ['entra-pat', 'made on your behalf, so someone else'],
    ['entra-pat-with-no-address', 'may have been made on your behalf'],
    ['okta-guest', 'you may not see it'],
  ])('as %s decides nothing, says why, and can sign out', async (account, cause) => {
    const id = await site.edit('ENG-1', { summary: 'My own' });
    const page = await signIn(await visit(urlOf(id)), account);
    expect([await textOf(page), await button(page, 'Approve').count()]).toEqual([expect.stringContaining(cause), 0]);
    const form = { verdict: 'approve', digest: (await site.api(`/${id}`)).digest };
    const reply = await page.request.post(urlOf(id), { form, headers: { origin: site.obpe.approvalsUrl } });
    expect([reply.ok(), (await site.api(`/${id}`)).state]).toEqual([false, 'pending']);
  });
});
