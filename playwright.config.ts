import { defineConfig } from '@playwright/test';

// `npx playwright test` runs the shipped sequences on the simulator. It needs `npm run build`, and no browser.
export default defineConfig({
  testDir: 'specs',
  // Workers take turns at the bench, so more than one gains nothing.
  workers: 1,
  forbidOnly: Boolean(process.env.CI),
  // The built package is plain JavaScript already.
  build: { external: ['**/dist/**'] },
  reporter: [['list'], ['allure-playwright', { resultsDir: 'allure-results' }]],
});
