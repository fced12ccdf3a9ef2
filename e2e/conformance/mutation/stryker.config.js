import { FOLDERS } from './runner.js';

export default {
  mutate: [...FOLDERS.map((folder) => `${folder}/*.ts`), '!**/*.test.ts'],
  ignorePatterns: ['/*', '!/src', '!/package.json'],
  plugins: ['./e2e/conformance/mutation/runner.js'],
  testRunner: 'in-process',
  coverageAnalysis: 'perTest',
  disableTypeChecks: false,
  concurrency: 1,
  // A timeout counts as a kill, so a busy machine must not cause one. Endless loops meet Stryker's hit limit first.
  timeoutMS: 90_000,
  dryRunTimeoutMinutes: 15,
  incremental: true,
  incrementalFile: 'reports/mutation/incremental.json',
  reporters: ['progress-append-only', 'clear-text', 'html'],
  clearTextReporter: { reportTests: false, reportMutants: false },
  thresholds: { high: 95, low: 90, break: 90 },
};
