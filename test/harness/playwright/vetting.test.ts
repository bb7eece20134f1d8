import { describe, expect, it } from 'vitest';
import { loadPlan } from '../../../harness/loading/sequence.js';
import { vetCheck } from '../../../harness/playwright/vetting.js';

const plan = loadPlan('gan-production');
const vetted = (max: number, doubt: number) => {
  const terminals = { vgs: -8, vds: 28, id: 0, ig: 0, uncertainty: { vgs: 0, vds: 0, id: doubt, ig: doubt } };
  return vetCheck({ of: 'ig', max }, undefined, { plan, observation: { terminals } });
};

describe('a check in code', () => {
  it('is refused when the ammeter is too coarse to fail it', () => {
    expect(() => vetted(1e-4, 1e-3)).toThrow('cannot show a max');
    expect(vetted(1e-4, 1e-6)).toEqual([]);
  });

  it('gets the warnings of YAML', () => {
    expect(vetted(1, 1e-6)).toMatchObject([{ cause: expect.stringContaining("beyond the device's rating") }]);
  });
});
