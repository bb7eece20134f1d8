import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it, onTestFinished, vi } from 'vitest';
import { MadeFixture } from '../../../drivers/simulator/physics/fixture.js';
import { ForwardModel } from '../../../drivers/simulator/physics/forward-model.js';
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
