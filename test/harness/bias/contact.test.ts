import { expect, it } from 'vitest';
import { showsPart } from '../../../harness/bias/contact.js';

it("takes a rise of the gate's leakage for a part only when the noise cannot explain it", () => {
  const [at, floor] = [(vds: number, ig: number) => ({ vgs: -8, vds, id: 0, ig }), 5.6e-6];
  expect(showsPart(at(0, 7e-6), at(28, -7e-6), floor)).toBe(false);
  expect(showsPart(at(0, -2e-6), at(28, -40e-6), floor)).toBe(true);
  expect(showsPart(at(0, -40e-6), at(28, -40e-6), floor)).toBe(false);
});
