import { expect, it } from 'vitest';
import { playHistory } from '../../support/line-history.js';

it.each([1, 2])('shows exactly the good units as good through random history %i of a line', async (seed) => {
  const { faults, good, bad } = await playHistory(seed, 10);
  expect(faults).toEqual([]);
  expect([good > 0, bad > 0]).toEqual([true, true]);
});
