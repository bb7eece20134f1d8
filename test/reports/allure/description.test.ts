import { expect, it } from 'vitest';
import { readHeader, readTests } from '../../../harness/records/read.js';
import { describeTest } from '../../../reports/allure/description.js';
import type { Evidence } from '../../../reports/outline/evidence.js';
import { runSequence } from '../../support/run.js';

const NO_PLOTS = { overview: () => undefined, remainingErrors: () => [] } as unknown as Evidence;

it('names the steps only where two of them check the same quantity', async () => {
  const { folder } = await runSequence({ sequence: 'gan-temperature', units: ['A1'] });
  const [verification, unit] = [...readTests(folder)]
    .slice(-2)
    .map((record) => describeTest(record, readHeader(folder), NO_PLOTS).replace(/<t[dh] .*?>|<\/t[dh]>/g, '|'));
  expect(unit).toMatch(
    /\|Gain at room temperature\|<\/tr><tr[^>]*>\|S21\.db\|.*\|Hot gain\|<\/tr><tr[^>]*>\|S21\.db\|/,
  );
  expect(verification).toContain('|Check|');
  expect(verification).not.toContain('|Verification lines|');
});
