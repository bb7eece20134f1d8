// A test in code, under the setup of a shipped sequence.
import { join } from 'node:path';
import { test as base, expect } from '@playwright/test';
import { withBench } from 'refplane/playwright';

const store = join(import.meta.dirname, '..', 'test-results', 'in-code');
const test = withBench(base, { sequence: 'gan-temperature', bench: 'simulator', store });

test('loses less than 2 dB of gain at 85 degC', { tag: '@hot' }, async ({ bench }) => {
  const gain = async (): Promise<number> => {
    await bench.bias({ idq: 0.2, vds: 28 });
    await bench.sweep('lrrm');
    return (await bench.check({ of: 'S21.db', at: 2e9, min: 13 })).worst!;
  };
  await bench.connect('typical');
  const cold = await gain();
  await bench.set({ of: 'plate.temperature', to: 85, within: 1, dwell: 5 });
  const hot = await gain();
  await bench.check({ of: 'plate.temperature', min: 83, max: 87 });
  expect(cold - hot).toBeGreaterThan(0);
  expect(cold - hot).toBeLessThan(2);
});
