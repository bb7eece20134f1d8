import { createRequire } from 'node:module';
import type { PlaywrightTestConfig } from '@playwright/test';
import type { TestResult } from 'allure-js-commons';
import { completeResult } from '../../../reports/allure/result.js';
import { resultsFolderOf } from '../../../reports/allure/test.js';
import { builtPath } from '../../files/package.js';
import { ReportQueue } from '../report-queue.js';

const queue = ReportQueue.inherited();

const resultsDir = resultsFolderOf(queue.readBatch().runFolder);
const allure = {
  resultsDir,
  detail: false,
  listeners: [{ afterTestResultStop: (result: TestResult) => completeResult(result, resultsDir) }],
};

export default {
  testDir: builtPath('harness/runner/playwright'),
  testMatch: /[\\/]tests\.js$/,
  outputDir: queue.path('output'),
  respectGitIgnore: false,
  captureGitInfo: { commit: false, diff: false },
  build: { external: ['**/*'] },
  workers: 1,
  retries: 0,
  // A test waits for the bench, and the bench may wait for an operator.
  timeout: 0,
  reporter: [
    [createRequire(import.meta.url).resolve('allure-playwright'), allure],
    [builtPath('harness/runner/playwright/lifeline.js')],
  ],
} satisfies PlaywrightTestConfig;
