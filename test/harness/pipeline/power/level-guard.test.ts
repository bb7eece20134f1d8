import { describe, expect, it } from 'vitest';
import { absorbedPower } from '../../../../drivers/simulator/physics/tone.js';
import { farFromPlan } from '../../../../harness/bench/drive-level.js';
import { LevelGuard } from '../../../../harness/roles/analyser/level-guard.js';
import { guardedAnalyser } from '../../../../harness/roles/analyser/open.js';
import { analyserBench, SHORT } from '../../../drivers/support/analyser.js';
import { sweepOf } from '../../../drivers/support/bench.js';
import { runSequence } from '../../../support/run.js';
import { sequenceFile } from '../../../support/sequences.js';
import { HEAD, powerSweep, runOnSimulator, SETUP } from './support.js';

const UNIT = powerSweep('drive: [10 dBm, 12 dBm]', '{ of: pout, min: 15 dBm }');
const WITH_HARMONICS = SETUP.replace('2 GHz', '2 GHz, harmonics: 2');

async function run(options, watch?: (event: any, simulator: any) => unknown) {
  let [onSensor, deviceDriven] = [0, false];
  const outcome = await runOnSimulator(sequenceFile(HEAD + SETUP + UNIT), {
    ...options,
    watch(event, simulator) {
      const [{ target }, tone] = [simulator.truth.model, simulator.truth.tone()];
      if (tone && target.kind === 'power_meter') onSensor = Math.max(onSensor, absorbedPower(tone, 0));
      deviceDriven ||= event.type === 'measured' && target.kind === 'device';
      watch?.(event, simulator);
    },
  });
  return { ...outcome, onSensor, deviceDriven, said: JSON.stringify(outcome.all('run-finished')) };
}

describe('a source that gives more than it says', () => {
  it('is found by the first sweep, which is taken well below the plan', async () => {
    const { verdict, said, simulator, all } = await run({ analyser: { hiddenGain: [0, 15] } });
    expect([verdict, all('measured')]).toEqual(['error', []]);
    expect(said).toContain('reference receiver of port 2');
    expect(simulator.truth.highestLevel()).toBe(-25);
    expect(simulator.truth.terminals().rf).toBe(false);
  });

  it('is found behind an amplifier before the sensor takes the planned level', async () => {
    const { said, onSensor, deviceDriven } = await run({ analyser: { hiddenGain: [15, 0] } });
    expect(said).toContain('reference receiver of port 1');
    expect([onSensor < 1e-4, deviceDriven]).toEqual([true, false]);
  });

  it('is stopped in a power sweep, if the gain comes after the calibration', async () => {
    const hiddenGain = [0, 0];
    const turnUp = (event) => event.type === 'connecting' && event.target.kind === 'device' && (hiddenGain[0] = 8);
    const { verdict, said, all } = await run({ analyser: { hiddenGain } }, turnUp);
    expect([verdict, all('checked').filter(({ result }) => result.of === 'pout')]).toEqual(['error', []]);
    expect(said).toMatch(/The device is offered 1[67]\.?\d? dBm at 2 GHz, and 10 dBm was planned/);
  });

  it('is put right, with a warning, when a setting shows it', async () => {
    const { result, events } = await runSequence({
      sequence: sequenceFile(HEAD + SETUP + UNIT),
      units: ['typical'],
      faults: ['power-offset', 'correction-on'],
    });
    expect(result.verdict).toBe('pass');
    expect(JSON.stringify(events)).toMatch(/found with a power offset on port 1.*fixturing on/);
  });
});

it.each([5.5, -15])('stops at the first meter reading when the level is %d dB off', async (gain) => {
  const { verdict, said, all, deviceDriven } = await run({ analyser: { hiddenGain: [gain, 0] } });
  expect([verdict, deviceDriven]).toEqual(['error', false]);
  expect(said).toContain('The power meter reads');
  expect(all('measured').filter(({ data }) => data.kind === 'power')).toHaveLength(1);
});

it('judges a reading against the plan and against the sensor', () => {
  const verdictAt = (dbm: number, more = {}) =>
    farFromPlan({ level: 0, frequency: 1e9 }, { seen: 'It reads', watts: 10 ** (dbm / 10 - 3), ...more });
  expect([2.9, -9.9].map((dbm) => verdictAt(dbm))).toEqual([undefined, undefined]);
  expect(verdictAt(-40, { mayBeLow: true })).toBeUndefined();
  expect(verdictAt(3.1, { mayBeLow: true })).toMatch(/power offset/);
  expect(verdictAt(1, { limit: 0.5 })).toMatch(/limits.power_meter/);
  expect(verdictAt(0, { watts: -1e-9 })).toMatch(/It reads nothing/);
});

it('tries a source that cannot go lower at the planned level, and allows for a receiver that reads high', async () => {
  const { vna, simulator, expectRaw } = await analyserBench('keysight-ena', [], { analyser: { hiddenGain: [9, 9] } });
  const sweep = { ...SHORT, power: -85 };
  async function start(receiverGain: number) {
    const guard = new LevelGuard(vna, { powerPath: {}, receiverGain });
    await guard.configure(sweep, 2);
    await vna.setRf(true);
    await guard.release();
  }
  await expect(start(0)).rejects.toThrow(/should give -85 dBm at most/);
  await start(9);
  expectRaw(await vna.sweep(), sweep);
  expect(simulator.truth.highestLevel()).toBe(-76);
});

it.each([
  ['another port', [0, 15], 1, SHORT],
  ['a wider band', [0, 0], 2, sweepOf('linear', [[1e9, 6e9, 5]])],
])('tries %s at a low level too, even with RF already on', async (_, hiddenGain, ports, wider) => {
  const { vna, simulator } = await analyserBench('keysight-pna', [], { analyser: { hiddenGain } });
  const guarded = guardedAnalyser(vna, vna as any, { powerPath: {}, instruments: {} } as any);
  await guarded.configure(SHORT, ports);
  await guarded.setRf(true);
  await guarded.sweep();
  hiddenGain[1] = 15;
  await guarded.configure(wider, 2);
  await expect(guarded.sweep()).rejects.toThrow(/reference receiver of port 2/);
  expect(simulator.truth.highestLevel()).toBe(SHORT.power);
});

it('refuses harmonics before the first sweep on an analyser without the option, and runs without them', async () => {
  const request = { units: ['typical'], faults: ['missing-option'] };
  const refused = await runSequence({ ...request, sequence: sequenceFile(HEAD + WITH_HARMONICS + UNIT) });
  expect([refused.result.verdict, refused.result.checks]).toEqual(['error', []]);
  expect(JSON.stringify(refused.events)).toContain('lacks the frequency-offset option');
  expect((await runSequence({ ...request, sequence: sequenceFile(HEAD + SETUP + UNIT) })).result.verdict).toBe('pass');
});

it("gives a ZNB's output harmonic as a PNA does", async () => {
  const sequence = sequenceFile(
    HEAD +
      WITH_HARMONICS +
      powerSweep('drive: { start: 0 dBm, stop: 28 dBm, step: 2 dB }', '{ of: h2.p1db, max: 0 dBc }'),
  );
  const h2 = async (vna: string) => (await runOnSimulator(sequence, { dialects: { vna } })).check('h2.p1db').worst!;
  const expected = await h2('keysight-pna');
  expect(expected).toBeLessThan(-10);
  expect(await h2('rohde-schwarz-znb')).toBeCloseTo(expected, 1);
});
