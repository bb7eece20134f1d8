import { readFileSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { expect, it, onTestFinished, vi } from 'vitest';
import { MadeFixture } from '../../../drivers/simulator/physics/fixture.js';
import { ForwardModel } from '../../../drivers/simulator/physics/forward-model.js';
import { packagePath } from '../../../harness/files/package.js';
import { readNetwork } from '../../../harness/files/read.js';
import { readTests } from '../../../harness/records/read.js';
import { refplane, scratch } from '../../support/cli.js';
import { runSequence } from '../../support/run.js';
import { HEAD, sequenceFile } from '../../support/sequences.js';

const CABLES = 'kit: coaxial-3.5mm, method: uosm, standards: [O, S, L, T]';
const TRL = 'method: multiline-trl, standards: [T, S, LT1, LT3]';
const ACCEPTANCE = `unit_type: fixture\n${HEAD}setup:
  - calibrate: { name: coax, ${CABLES} }
unit:
  - calibrate: { name: trl, first_tier: coax, ${TRL}, checks: [{ of: launch.return_loss, min: 20 dB }] }
  - verify: { calibration: trl, standards: [LT2], checks: [{ of: return_loss, min: 28 dB }] }
`;
const transistorTest = (calibration: string, more = '') => `${HEAD}setup:
  - calibrate: { name: cal, ${calibration} }
${more}unit:
  - measure: { calibration: cal, bias: [{ name: AB, idq: 200 mA, vds: 28 V }], checks: [{ of: S21.db, min: 3 dB }] }
`;
/** The simulator makes a calibration at the cable ends only when it is the first tier of another. */
const AT_THE_CABLES = `  - calibrate: { name: unused, first_tier: cal, ${TRL} }\n`;

/** The simulator's transistors sit in the bench's own fixture, so one that was tested as a unit is put in its place. */
function mountFixture(serial: string) {
  const mounted = vi.spyOn(ForwardModel.prototype, 'fixture', 'get').mockImplementation(function (this) {
    return this.target.outer ? undefined : new MadeFixture(this.seed, serial, new Set());
  });
  onTestFinished(() => mounted.mockRestore());
}

it("gives halves that de-embed a transistor as calibrating in that fixture does, and another fixture's do not", async () => {
  const { store } = await runSequence({ sequence: sequenceFile(ACCEPTANCE), units: ['FX01', 'FX02'], lot: 'F' });
  const folder = scratch();
  for (const serial of ['FX01', 'FX02']) {
    const { stdout } = await refplane(['certificate', serial, '--store', store], folder);
    expect(stdout).toContain(`${serial}: PASSED (SIMULATED)`);
    expect(readFileSync(join(folder, `${serial}-right.s2p`), 'utf8')).toMatch(
      `! Fixture serial number ${serial}, PASSED (SIM`,
    );
  }
  expect(readFileSync(join(folder, 'FX01-certificate.html'), 'utf8')).toMatch(
    /Fixture, serial number FX01.*download="FX01-left.s2p".*launch.return_loss.*LT2: return_loss.*Standards measured: LT2.*<svg.*Calibration coax/s,
  );

  mountFixture('FX01');
  const measured = async (calibration: string, more?: string) => {
    const run = await runSequence({
      sequence: sequenceFile(transistorTest(calibration, more)),
      units: ['A1'],
      fixture: 'FX01',
      store,
    });
    return readNetwork(join(run.folder, [...readTests(run.folder)].at(-1)!.steps[0].observations[0].corrected!)).s;
  };
  const inFixture = await measured(TRL);
  /** The largest |ΔS|, as a share of the entry where that is more than 1. */
  const errorWith = async (serial: string) => {
    const [left, right] = ['left', 'right'].map((side) => JSON.stringify(join(folder, `${serial}-${side}.s2p`)));
    const s = await measured(`${CABLES}, plane: { deembed: { left: ${left}, right: ${right} } }`, AT_THE_CABLES);
    const errorAt = (_: unknown, entry: number) => {
      const [re, im] = inFixture.subarray(2 * entry);
      return Math.hypot(s[2 * entry] - re, s[2 * entry + 1] - im) / Math.max(1, Math.hypot(re, im));
    };
    return Math.max(...Array.from({ length: s.length / 2 }, errorAt));
  };
  const [own, other] = [await errorWith('FX01'), await errorWith('FX02')];
  expect(own).toBeLessThan(0.005);
  expect(other).toBeGreaterThan(0.05);

  const wear = JSON.parse((await refplane(['history', '--fixture', 'FX01', '--store', store, '--json'])).stdout);
  // Four standards and a verification line, and then the transistor three times.
  expect(wear.insertions).toBe(8);
  const valuesOf = (pattern: RegExp): number[] =>
    wear.series.filter(({ name }) => pattern.test(name)).map(({ points }) => points[0].value);
  expect(valuesOf(/trl: worst launch[12]/)).toHaveLength(4);
  expect(Math.min(...valuesOf(/trl: worst launch[12].return/))).toBeCloseTo(
    Math.min(...valuesOf(/return_loss at least 20/)),
    4,
  );
  expect(valuesOf(/of LT2/)).toHaveLength(1);
});

async function certificateOf(serial: string, store: string): Promise<string> {
  const folder = scratch();
  await refplane(['certificate', serial, '--store', store], folder);
  return readFileSync(join(folder, `${serial}-certificate.html`), 'utf8');
}

it("traces a fixture's own calibration and kit, and names no other fixture's", async () => {
  const sequence = sequenceFile(
    ACCEPTANCE.replace('name: trl,', 'name: trl, kit: $serial.kit.yaml,').replace('[LT2],', '[LT2], repeat: 3,'),
  );
  const kit = readFileSync(packagePath('calkits', 'microstrip-fixture.yaml'), 'utf8');
  for (const serial of ['FX-1', 'FX-2'])
    writeFileSync(join(dirname(sequence), `${serial}.kit.yaml`), `${kit}serial: INSERTS-${serial}\n`);
  const { store } = await runSequence({ sequence, units: ['FX-2', 'FX-1'], lot: 'F', fixture: 'FX-2' });
  const page = await certificateOf('FX-1', store);
  expect(page).toMatch(
    /Calibration coax.*Calibration trl.*Microstrip fixture INSERTS-FX-1.*Verify trl: pass.*return_loss of LT2/s,
  );
  expect(page).toMatch(/have no stated uncertainty.*LT2 \(clamped 3 times\)/s);
  expect(page).not.toMatch(/FX-2|>Part<|No check judged its launches/);
});

it('warns on the certificate of a fixture whose launches no check judged', async () => {
  const sequence = sequenceFile(ACCEPTANCE.replace(', checks: [{ of: launch.return_loss, min: 20 dB }]', ''));
  const { store } = await runSequence({ sequence, units: ['FX01'], lot: 'F', faults: ['bad-launch'] });
  expect(await certificateOf('FX01', store)).toMatch(/PASSED.*No check judged its launches/s);
});

it('wears a simulated fixture from run to run, and no other, until its history warns of the trend', async () => {
  const clamping = '[LT2], repeat: 20, checks: [{ of: repeatability, max: 0.004 }] }';
  const sequence = sequenceFile(ACCEPTANCE.replace(/\[LT2\], checks.*/, clamping).replace(/points: \d+/, 'points: 11'));
  const scattersOf = async (units: string[], store: string) => {
    const { result } = await runSequence({ sequence, units, store });
    return result.checks.filter(({ of }) => of === 'repeatability').map(({ worst }) => worst!);
  };
  const [asNew, store] = [await scattersOf(['FX01', 'FX02'], scratch()), scratch()];
  for (let run = 0; run < 5; run++) await scattersOf(['FX01'], store);
  const [worn, unused] = await scattersOf(['FX01', 'FX02'], store);
  expect(worn).toBeGreaterThan(asNew[0]);
  expect(unused).toBe(asNew[1]);
  const wear = JSON.parse((await refplane(['history', '--fixture', 'FX01', '--store', store, '--json'])).stdout);
  expect(wear.insertions).toBe(6 * 24);
  expect(wear.warnings).toContainEqual(expect.stringMatching(/repeatability.*Trend.*limit in about \d+ insertions/));
}, 120_000);
