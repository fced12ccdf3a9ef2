// The security benchmark. Run: make benchmark-security
import { mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { Command, Option } from 'commander';
import { format, resolveConfig } from 'prettier';
import { stageBehindEnvoy, stageInProcess } from '../../e2e/two-worlds/stage.ts';
import { PACKAGE_ROOT } from '../../src/config/package-root.ts';
import { connectors, policyFiles, RUNGS } from './arms.ts';
import { openBench } from './bench.ts';
import { chart } from './chart.ts';
import { loadCorpus } from './corpus.ts';
import { NO_JOURNAL, openJournal } from './journal.ts';
import { PROMPTS } from './models/prompts.ts';
import { loadModels, modelStudy } from './models/study.ts';
import { tables } from './report.ts';
import { scriptedStudy } from './scripted.ts';
import { runStudy } from './trials.ts';

const PAGE = join(PACKAGE_ROOT, 'docs/security-benchmark.md');
const IMAGE = join(PACKAGE_ROOT, 'docs/images/security-benchmark.svg');
const RESULTS = /(?<=<!-- results -->).*(?=<!-- end of results -->)/s;

interface Options {
  readonly models?: string;
  readonly out: string;
  readonly inProcess?: boolean;
  readonly docs?: boolean;
}

async function main({ models: modelsFile, out, inProcess, docs }: Options): Promise<void> {
  const corpus = loadCorpus();
  const models = modelsFile === undefined ? undefined : loadModels(modelsFile);
  const study = models ? modelStudy(corpus, models) : scriptedStudy(corpus);
  const inputs = [corpus, connectors(), RUNGS.map(policyFiles), PROMPTS, models];
  const journal = models ? openJournal(join(out, 'journal.jsonl'), inputs) : NO_JOURNAL;
  const total = study.trials.length;
  const onProgress = (done: number, error?: string): void => {
    if (error) console.error(error);
    if (models || done % 100 === 0 || done === total)
      console.error(`${done}/${total} ${study.trials[done - 1].arm.label}`);
  };

  const bench = await openBench(corpus, inProcess ? stageInProcess : stageBehindEnvoy);
  const outcomes = await runStudy(study, { corpus, bench, journal }, onProgress).finally(bench.stop);
  const results = await formatted(tables(outcomes));
  const image = chart(outcomes, `Trials with a trace failure, by ${models ? 'model' : 'scripted agent'}`);
  mkdirSync(out, { recursive: true });
  writeFileSync(join(out, 'results.md'), results);
  writeFileSync(join(out, 'chart.svg'), image);
  console.log(results);
  if (outcomes.some(({ score, judgment }) => !score || (models && !judgment))) {
    throw new Error('some trials are incomplete; run it again');
  }
  if (!docs) return;
  writeFileSync(PAGE, await formatted(readFileSync(PAGE, 'utf8').replace(RESULTS, () => `\n\n${results}\n`)));
  writeFileSync(IMAGE, image);
}

async function formatted(markdown: string): Promise<string> {
  return format(markdown, { ...(await resolveConfig(PAGE)), parser: 'markdown' });
}

new Command('benchmark-security')
  .option('--models <file>', 'run the models that this file names, and not the scripted agents')
  .option('--out <folder>', 'where the results and the journal go', 'reports/security')
  .option('--in-process', 'leave out Envoy')
  .addOption(new Option('--docs', 'write the results into docs/').conflicts('models'))
  .action(main)
  .parseAsync()
  .catch((error) => {
    console.error(error.message);
    process.exitCode = 1;
  });
