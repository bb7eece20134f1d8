import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { readNetwork } from '../../../harness/files/read.js';
import { writeNetwork } from '../../../harness/files/write.js';
import { readTests } from '../../../harness/records/read.js';
import { complex } from '../../../harness/rf/complex.js';
import { entryAt, networkFrom } from '../../../harness/rf/network.js';
import { networkFigures, overlayFigures } from '../../../reports/figures/network.js';
import { RunFiles } from '../../../reports/figures/sweep.js';
import { drawFigure } from '../../../reports/plots/draw.js';
import { faultsOf, outcomeOf } from '../../benchmarks/campaigns/mix-ups.js';
import { refplane, scratch } from '../../support/cli.js';
import { runSequence } from '../../support/run.js';

const sequenceOf = (text: string) => join(scratch({ 'sequence.yaml': text }), 'sequence.yaml');
const stepsOf = (folder: string) => [...readTests(folder)].flatMap(({ steps }) => steps);
const commentsOf = (path: string) => readFileSync(path, 'utf8').match(/^!.*/gm)!;

const FIXTURE = `
kit: microstrip-fixture
sweep: { start: 500 MHz, stop: 6 GHz, points: 23 }
setup:
  - calibrate: { name: lrrm, method: lrrm, standards: [T, S, O, L], plane: { extension: { delay: 5 ps } } }
  - calibrate: { name: trl, method: trl, standards: [T, S, LT3] }
  - verify: { calibration: lrrm, overlay: trl, standards: [LT2], checks: [{ of: return_loss, min: 20 dB }] }
unit:
  - measure: { calibration: lrrm, checks: [{ of: S12.db, max: 1 dB, bin: isolation }] }
`;

describe('a run', () => {
  it('states the plane, the impedance and the untrusted bands in its record, its files and its plots', async () => {
    const { folder, result } = await runSequence({ sequence: sequenceOf(FIXTURE), units: ['A1'] });
    const [kitPlane, moved] = ['', ', moved by an extension of 5 ps'].map(
      (move) => `thru-center of the kit "Microstrip fixture"${move}`,
    );
    expect(result.calibrations).toMatchObject([
      { name: 'lrrm', plane: moved, impedance: '50 ohm', untrusted: [] },
      { name: 'trl', plane: kitPlane, untrusted: { length: 2 } },
    ]);

    const [line, unit] = stepsOf(folder).flatMap(({ observations }) => observations);
    expect([line.reference?.plane, unit.reference?.plane]).toEqual([kitPlane, moved]);
    expect(commentsOf(join(folder, unit.corrected!))).toContain(`! reference plane: ${moved}`);
    expect(
      commentsOf(join(folder, line.overlays!.trl)).filter((text) => text.startsWith('! untrusted at')),
    ).toHaveLength(2);

    const files = new RunFiles(folder);
    for (const figure of overlayFigures('LT2', files.sweep(line)!)) {
      const marks = figure.kind === 'lines' ? figure.shades! : figure.series;
      expect(marks.filter(({ label }) => label.includes('untrusted'))).toHaveLength(2);
    }
    for (const figure of networkFigures('A1', files.sweep(unit)!))
      expect(drawFigure(figure)).toContain('moved by an extension');
  });

  it('fails a unit whose reverse direction was filled in, and not in the bin of a check', async () => {
    const sequence = sequenceOf(FIXTURE);
    const { folder, result } = await runSequence({ sequence, units: ['A1', 'A2'] });
    expect(result.verdict).toBe('pass');
    const path = join(folder, stepsOf(folder).at(-1)!.observations[0].raw!);
    const raw = readNetwork(path);
    writeNetwork(
      path,
      networkFrom(raw.frequencies, 2, (point, row, column) => (column ? complex(1e-10) : entryAt(raw, point, row, 0))),
    );

    const replay = await runSequence({ sequence, bench: folder, units: ['A1', 'A2'] });
    expect(replay.result.tests.slice(-2).map(({ bin }) => bin)).toEqual(['pass', 'not_measured']);
    expect(replay.failed.map(({ reason }) => reason)).toEqual(
      Array(2).fill(expect.stringMatching(/S12 and S22 are a constant -200 dB/)),
    );
  });

  it.each(['uosm', 'solt'])(
    'diagnoses a bad contact behind a first tier by %s as it would without one',
    async (method) => {
      const sequence = sequenceOf(`
kit: microstrip-fixture
sweep: { start: 500 MHz, stop: 6 GHz, points: 12 }
setup:
  - calibrate: { name: coax, kit: coaxial-3.5mm, method: ${method}, standards: [O, S, L, ADAPTER] }
  - calibrate: { name: lrrm, first_tier: coax, method: lrrm, standards: [T, S, O, L] }
  - verify: { calibration: lrrm, standards: [LT1, LT2, LT4], checks: [{ of: return_loss, min: 28 dB }] }
`);
      const { folder } = await runSequence({ sequence, faults: ['bad-contact'] });
      const notes = stepsOf(folder).flatMap((step) => step.notes.filter(({ level }) => level === 'diagnosis'));
      expect(notes.map(({ text }) => text)).toEqual([expect.stringMatching(/^T made bad contact on port 2/)]);
    },
  );
});

describe('a slice of the mix-ups under the shipped sequences', () => {
  const OPEN_AND_SHORT = /^\["[OS]","[OS]"\]( outer)? and \["[OS]","[OS]"\]/;

  it.each([
    ['gan-production', [OPEN_AND_SHORT, /^swapped/]],
    ['gan-power', [OPEN_AND_SHORT, /^forward zero/]],
    ['trl-vs-lrrm', [/^a tenth/]],
  ])('fails the setup of %s', async (sequence, names) => {
    const { sound, faults } = await faultsOf(sequence, scratch());
    expect(await outcomeOf(sound)).toMatchObject({ outcome: 'within the uncertainty' });
    for (const name of names) {
      expect(
        await outcomeOf(
          sound,
          faults.find((fault) => name.test(fault.name)),
        ),
      ).toEqual({ outcome: 'fails the setup' });
    }
  });
});

it("`correct` knows its own output and a run's, except under a calibration that was solved from such files", async () => {
  const { folder } = await runSequence({ sequence: sequenceOf(FIXTURE), units: ['A1'] });
  const { raw, corrected, calibration } = stepsOf(folder).at(-1)!.observations[0];
  const run = (...args: string[]) => refplane(args, folder);
  const TWICE = /already corrected this sweep/;
  expect(await run('correct', calibration!.file, raw!, '-o', 'once.s2p')).toMatchObject({ code: 0, stderr: '' });
  expect(commentsOf(join(folder, 'once.s2p'))).toContain('! reference impedance: 50 ohm');
  await run('convert', corrected!, '--renormalise', '75', '-o', 'converted.s2p');
  expect(commentsOf(join(folder, 'converted.s2p')).filter((text) => text.startsWith('! reference'))).toEqual([
    expect.stringMatching(/^! reference plane: thru-center/),
  ]);
  for (const file of ['once.s2p', corrected!, 'converted.s2p']) {
    expect((await run('correct', calibration!.file, file, '-o', 'twice.s2p')).stderr).toMatch(TWICE);
  }

  const tests = join(folder, 'tests');
  const standards = join(tests, readdirSync(tests)[0]);
  for (const name of ['T', 'S', 'L'])
    await run('correct', calibration!.file, join(standards, `${name}.raw.s2p`), '-o', `${name}.s2p`);
  const recipeOf = (load: string) => {
    const files = { T: join(folder, 'T.s2p'), S: join(folder, 'S.s2p'), L: load };
    const measured = Object.entries(files).map(([connect, file]) => ({ connect, file }));
    return sequenceOf(JSON.stringify({ method: 'lrm', kit: 'microstrip-fixture', measured }));
  };
  await run('calibrate', recipeOf(join(folder, 'L.s2p')), '-o', 'second.json');
  expect(await run('correct', 'second.json', 'once.s2p', '-o', 'inner.s2p')).toMatchObject({ code: 0, stderr: '' });
  expect((await run('correct', 'second.json', raw!, '-o', 'inner.s2p')).stderr).toMatch(/first tier first/);
  expect((await run('calibrate', recipeOf(join(standards, 'L.raw.s2p')), '-o', 'mixed.json')).stderr).toMatch(
    /other sweeps here are raw/,
  );
});
