// `make mcp-conformance`: the official suite against the fixture, directly and through Envoy.
import { isDeepStrictEqual } from 'node:util';
import { startObpe } from '../../testing/obpe.ts';
import { answersOf } from './answers.ts';
import { startFixture } from './fixture/http.mjs';
import { allowingAll, imported } from './site.ts';
import { runSuite } from './suite.ts';

const SCENARIOS = 30;

async function score(way, url) {
  const results = [...(await runSuite(url))];
  const failed = results.filter(([, failures]) => failures.length > 0);
  for (const [scenario, failures] of failed) console.error(`${way}, ${scenario}: ${failures.join('; ')}`);
  return results.length - failed.length;
}

async function compare(directUrl, obpeUrl) {
  const [direct, through] = [await answersOf(directUrl), await answersOf(obpeUrl)];
  const differing = [...direct.keys()].filter((name) => !isDeepStrictEqual(direct.get(name), through.get(name)));
  for (const name of differing)
    console.error(
      `${name}\n  direct   ${JSON.stringify(direct.get(name))}\n  through  ${JSON.stringify(through.get(name))}`,
    );
  return { same: direct.size - differing.length, all: direct.size };
}

const fixture = await startFixture();
let obpe;
try {
  obpe = await startObpe(allowingAll(await imported(fixture.url), { fixture: { url: fixture.url } }));
  const url = `${obpe.url}/fixture`;
  const [direct, through] = [await score('direct', fixture.url), await score('through Envoy', url)];
  const { same, all } = await compare(fixture.url, url);
  console.log(`scenarios passed:  direct ${direct} of ${SCENARIOS}, through Envoy ${through} of ${SCENARIOS}`);
  console.log(`answers the same:  ${same} of ${all}`);
  if (direct !== SCENARIOS || through !== SCENARIOS || same !== all) process.exitCode = 1;
} finally {
  await obpe?.stop();
  await fixture.close();
}
