import { readFileSync } from 'node:fs';
import { describe, expect, it } from 'vitest';
import { packagePath } from '../../../harness/files/package.js';
import { runSequence } from '../../support/run.js';
import { sequenceFile } from '../../support/sequences.js';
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

  it('is read before and after the drive, and replays', async () => {
    const sequence = sequenceFile(
      readFileSync(packagePath('sequences', 'gan-power.yaml'), 'utf8')
        .replace('unit:\n', `unit:\n${set('30 degC').replace('chuck', 'plate')}`)
        .replace('step: 1 dB', 'step: 2.5 dB'),
    );
    const first = await runSequence({ sequence, bench: 'simulator', units: ['A1'], steps: ['Power'] });
    const kinds = first.events.flatMap((event) => (event.type === 'measured' ? event.data.kind : []));
    expect(kinds.filter((kind) => kind === 'value')).toHaveLength(2);
    expect(kinds.lastIndexOf('value')).toBeGreaterThan(kinds.lastIndexOf('waves'));
    const again = await runSequence({ sequence, bench: first.folder, steps: ['Power'] });
    expect(again.result.checks).toEqual(first.result.checks);
  });
});
