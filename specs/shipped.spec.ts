// Every file in sequences/, on the simulator. `-g @gan-power` chooses one.
import { readdirSync, readFileSync } from 'node:fs';
import { basename, join } from 'node:path';
import { test } from '@playwright/test';
import { registerSequence } from 'refplane/playwright';

const ROOT = join(import.meta.dirname, '..');
const SEQUENCES = join(ROOT, 'sequences');

for (const file of readdirSync(SEQUENCES).filter((name) => name.endsWith('.yaml'))) {
  const [name, sequence] = [basename(file, '.yaml'), join(SEQUENCES, file)];
  const hasStep = (type: string): boolean => new RegExp(`^\\s*- ${type}:`, 'm').test(readFileSync(sequence, 'utf8'));
  // Playwright empties test-results at its start, so each sequence begins with an empty store.
  const options = { sequence, bench: 'simulator', store: join(ROOT, 'test-results', name), serials: ['typical'] };

  test.describe(name, { tag: `@${name}` }, () => {
    test.describe.configure({ mode: 'default' });
    const references = { setBaseline: hasStep('drift'), setGolden: hasStep('golden') };
    if (references.setBaseline || references.setGolden) registerSequence(test, { ...options, ...references });
    registerSequence(test, options);
  });
}
