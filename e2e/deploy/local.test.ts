import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { freePort } from '../transport/testing/rig.ts';
import { render, secret } from './testing/chart.ts';
import { eventually } from './testing/eventually.ts';
import { ISSUER_KEYS } from './testing/issuer.ts';
import { layOut, localAgent, obpe, startObpe } from './testing/local.ts';
import { MODES } from './testing/modes.ts';
import { shapedCalls } from './testing/shaped-calls.ts';

const folder = mkdtempSync(join(tmpdir(), 'obpe-'));
const newRoot = () => mkdtempSync(join(folder, 'r'));
afterAll(() => rmSync(folder, { recursive: true }));

test.each(Object.keys(MODES))('obpe check accepts the files of: %s', async (mode) => {
  const secrets = [
    ISSUER_KEYS,
    secret('jira', { header: 'Basic e30=' }),
    secret('postgres', { url: 'postgres://obpe@127.0.0.1:1/obpe' }),
  ];
  const config = layOut([...render(MODES[mode]), ...secrets], newRoot());
  const { stdout, stderr } = await obpe('check', '--config', config);
  expect(stdout + stderr).not.toMatch(/warning:/);
});

describe('the chart’s files, served by local processes', () => {
  const stops = [];
  let listen, mock;

  beforeAll(async () => {
    [listen, mock] = [await freePort(), `127.0.0.1:${await freePort()}`];
    const admin = `127.0.0.1:${await freePort()}`;
    const config = layOut(render(), newRoot(), (given) => ({
      ...given,
      listen: `127.0.0.1:${listen}`,
      admin,
      upstreams: { jira: { ...given.upstreams.jira, url: `http://${mock}` } },
    }));
    stops.push(startObpe('mock', 'jira', '--listen', mock), startObpe('serve', '--config', config, '--with-envoy'));
    await eventually(() => Promise.all([fetch(`http://${mock}/__health`), fetch(`http://127.0.0.1:${listen}/`)]));
  });
  afterAll(() => Promise.all(stops.map((stop) => stop())));

  shapedCalls({
    asAgent: (script) => localAgent(listen, script),
    journal: async () => (await fetch(`http://${mock}/__journal`)).json(),
  });
});
