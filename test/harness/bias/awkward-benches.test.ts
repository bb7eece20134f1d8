import { expect, it } from 'vitest';
import { runCase } from '../../support/awkward-benches.js';

// Twelve seeds in a row hold each kind of bad part once, and six good ones.
it.each(Array.from({ length: 12 }, (_, index) => 12 + index))(
  'harms no part and gives the right verdict on the awkward bench of seed %d',
  async (seed) => {
    const result = await runCase(seed);
    expect(result.violations, JSON.stringify(result)).toEqual([]);
  },
);
