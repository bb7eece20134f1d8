import { describe, expect, it } from 'vitest';
import { runSequence } from '../../support/run.js';
import { benchWith, chuckEntry, mockChuck, set, TEMPERATURE } from './auxiliary-support.js';

const curves = (checks: string) =>
  `  - iv_sweep: { transfer: { vds: 10 V, vgs: [-4 V, -3.8 V] }, checks: [${checks}] }\n`;

describe('a value during a long sweep', () => {
  it('stops the run if it has left its band by the end of the curves', async () => {
    const chuck = await mockChuck((_, readings) => (readings < 4 ? '85' : '95'));
    const steps = set() + curves('{ of: chuck.temperature, max: 87 degC }');
    const { ending } = await runSequence((await benchWith(chuckEntry(chuck.resource), steps)).request);
    expect(ending).toMatchObject({ verdict: 'error', error: expect.stringContaining('has moved to 95 degC') });
  });

  it('is replayed in its own order beside another value', async () => {
    const chuck = await mockChuck((_, readings) => String(85 + readings / 100));
    const entry = chuckEntry(chuck.resource, `${TEMPERATURE}, lid: ${TEMPERATURE}`);
    const checks = '{ of: chuck.temperature, max: 87 degC }, { of: chuck.lid, max: 87 degC }';
    const { request } = await benchWith(entry, set() + set().replace('temperature', 'lid') + curves(checks));
    const first = await runSequence(request);
    const again = await runSequence({ sequence: request.sequence, bench: first.folder });
    expect(first.result.checks.map(({ worst }) => worst)).toEqual([85.06, 85.07]);
    expect(again.result.checks).toEqual(first.result.checks);
  });
});
