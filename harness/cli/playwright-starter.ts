// What `refplane init --playwright` adds. The specs are .mts, so that they are ES modules whatever package.json says.

const CONFIG = `import { defineConfig } from '@playwright/test';

export default defineConfig({
  testDir: 'specs',
  // Workers take turns at the bench, so more than one gains nothing.
  workers: 1,
  forbidOnly: Boolean(process.env.CI),
  reporter: [['list'], ['allure-playwright', { resultsDir: 'allure-results' }]],
});
`;

const BENCH = `// Where the specs run. Set REFPLANE_BENCH to a bench file, and REFPLANE_STORE to a folder that outlives a checkout.
const { REFPLANE_BENCH, REFPLANE_STORE, CI } = process.env;

// A job that has lost its setting must not pass on the simulator.
if (CI && !REFPLANE_BENCH) throw new Error('Set REFPLANE_BENCH to a bench file, or to "simulator".');

export const bench = REFPLANE_BENCH || 'simulator';
export const isSimulated = bench === 'simulator';
export const store = REFPLANE_STORE || 'refplane-data';
`;

const PRODUCTION = `import { test } from '@playwright/test';
import { registerSequence } from 'refplane/playwright';
import { bench, store } from './bench.mjs';

// Each setup step and each unit is a test. For a real lot, name a list of serial numbers: serials: 'lot.csv'.
registerSequence(test, { sequence: 'sequence.yaml', bench, store, serials: ['A1'] });
`;

const NIGHTLY = `import { test } from '@playwright/test';
import { registerSequence } from 'refplane/playwright';
import { bench, isSimulated, store } from './bench.mjs';

test.describe('Nightly check', { tag: '@nightly' }, () => {
  test.describe.configure({ mode: 'default' });

  // A real bench gets its baseline once, when it is known to be good:
  //   npx refplane run nightly.yaml --bench bench.yaml --store STORE --set-baseline
  if (isSimulated) registerSequence(test, { sequence: 'nightly.yaml', bench, store, setBaseline: true });

  registerSequence(test, { sequence: 'nightly.yaml', bench, store });
});
`;

const WORKFLOW = `# The nightly drift check, on a self-hosted runner that reaches the instruments.
# Nobody is there, so the bench file needs an RF switch that reaches every standard.
name: Nightly drift
on:
  schedule:
    - cron: '0 2 * * *'
  workflow_dispatch:

# A second job waits for the bench, and does not cancel the first.
concurrency: { group: rf-bench, cancel-in-progress: false }

jobs:
  drift:
    runs-on: [self-hosted, rf-bench]
    env:
      REFPLANE_BENCH: bench.yaml
      # The baseline and the records are kept here. It is outside the checkout, which each job cleans.
      REFPLANE_STORE: ../refplane-data
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-node@v4
        with: { node-version: 20 }
      - run: npm ci
      - run: npx playwright test --grep "@nightly"
      - uses: actions/upload-artifact@v4
        if: always()
        with: { name: allure-results, path: allure-results }
`;

export const PLAYWRIGHT_FILES: Readonly<Record<string, string>> = {
  'playwright.config.ts': CONFIG,
  'specs/bench.mts': BENCH,
  'specs/production.spec.mts': PRODUCTION,
  'specs/nightly.spec.mts': NIGHTLY,
  '.github/workflows/nightly-drift.yml': WORKFLOW,
};

export const PLAYWRIGHT_NEXT = `

To run the sequences as Playwright tests, which need no browser:

  npm install --save-dev @playwright/test allure-playwright
  npx playwright test

specs/bench.mts chooses the bench, and .github/workflows/nightly-drift.yml runs the nightly check.`;
