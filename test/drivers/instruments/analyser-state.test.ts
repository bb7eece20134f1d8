// Analysers as they are found: with another user's settings, without an option, or in trouble.
import { describe, expect, it } from 'vitest';
import { openAnalyser } from '../../../drivers/index.js';
import { isWord } from '../../../drivers/instruments/core/queries.js';
import { analyserBench, SHORT, TOLERANCE } from '../support/analyser.js';
import { driversOf, furthestApart, sweepOf } from '../support/bench.js';
import { LEFTOVERS } from '../support/leftovers.js';
import { linkTo, served } from '../support/serving.js';

const TONE = { frequency: 2e9, power: -20, sourcePort: 0, harmonics: 2, ifBandwidth: 1000 };
const WITH_WAVES = ['keysight-pna', 'rohde-schwarz-zna', 'rohde-schwarz-znb', 'rohde-schwarz-zva'];
const WITH_RECEIVERS = [...WITH_WAVES, 'keysight-ena', 'copper-mountain'];

async function sweeping(driver: string, left: readonly string[] = [], options = {}, config = {}) {
  const made = await analyserBench(driver, left, options, config);
  await made.vna.setRf(false);
  await made.vna.configure(SHORT, 2);
  await made.vna.setRf(true);
  return made;
}

describe.each(driversOf('analyser'))('%s', (driver) => {
  it('gives raw data, at the planned level and in the usual time, when everything has been left at once', async () => {
    const { vna, expectRaw, simulator } = await sweeping(driver, LEFTOVERS[driver]);
    expectRaw(await vna.sweep(), SHORT);
    expect(simulator.truth.highestLevel()).toBe(SHORT.power);
    expect(simulator.usage().busyTime).toBeLessThan(1000);
  });

  it('refuses a sweep during which the source was unlocked', async () => {
    const { vna } = await sweeping(driver, [], { analyser: { unlocks: true } });
    await expect(vna.sweep()).rejects.toThrow(/lock/i);
  });

  it('finds nothing to refuse on a sound analyser, and sweeps after trying each setting', async () => {
    const { vna, expectRaw } = await sweeping(driver);
    await vna.setRf(false);
    expect(await vna.trySettings!(SHORT, TONE)).toEqual([]);
    expect((await vna.survey!()).absent).toEqual([]);
    await vna.setRf(true);
    expectRaw(await vna.sweep(), SHORT);
  });
});

it.each([...WITH_RECEIVERS, 'librevna'])(
  '%s refuses an unlevelled sweep, and takes the next that is not',
  async (driver) => {
    const { vna, expectRaw } = await sweeping(driver, [], { analyser: { maxLevel: -25 } });
    await expect(vna.sweep()).rejects.toThrow(/unlevel|reach its level/);
    await vna.configure({ ...SHORT, power: -30 }, 2);
    expectRaw(await vna.sweep(), SHORT);
  },
);

describe.each(WITH_RECEIVERS)('%s', (driver) => {
  it('names an offset and a correction that were left, and nothing else', async () => {
    const { vna, simulator } = await sweeping(driver, [], { faults: ['power-offset', 'correction-on'] });
    const blamed = (await vna.survey!()).leftovers.filter(({ changes }) => changes !== 'routine');
    expect(blamed.find(({ changes }) => changes === 'power')!.what).toMatch(/port 1/);
    expect(new Set(blamed.map(({ changes }) => changes))).toEqual(new Set(['power', 'data']));
    await vna.sweep();
    expect(simulator.truth.highestLevel()).toBe(SHORT.power);
    const sound = await analyserBench(driver);
    expect((await sound.vna.survey!()).leftovers.map(({ what }) => what)).toEqual(['its own calibration on']);
  });

  it('reads the level at each reference receiver, a gain that no setting shows included', async () => {
    const { vna } = await sweeping(driver, [], { analyser: { hiddenGain: [0, 15] } });
    const levels = await vna.referenceLevels!();
    expect(Math.abs(levels.get(0)! - SHORT.power)).toBeLessThan(4);
    expect(Math.abs(levels.get(1)! - SHORT.power - 15)).toBeLessThan(4);
  });
});

it('takes a keyword in its short form or its long one, and ON and OFF as Booleans', () => {
  const pairs = [
    ['SWE', 'SWE'],
    ['SWEEP', 'SWE'],
    ['"off"', 'OFF'],
    ['+0', 'OFF'],
    ['1', 'ON'],
    ['1', 'OFF'],
    ['AUTO', 'OFF'],
  ];
  expect(pairs.map(([reply, word]) => isWord(reply, word))).toEqual([true, true, true, true, true, false, false]);
});

describe.each(WITH_WAVES)('%s', (driver) => {
  it('sweeps without the frequency-offset option, and refuses only harmonics', async () => {
    const { vna, expectRaw } = await sweeping(driver, [], { faults: ['missing-option'] });
    expect((await vna.survey!()).noHarmonics).toMatch(/option/);
    expectRaw(await vna.sweep(), SHORT);
    await expect(vna.waves!(TONE)).rejects.toThrow(/lacks the frequency-\w+ option/);
    expect((await vna.waves!({ ...TONE, harmonics: 1 })).a1.every(Number.isFinite)).toBe(true);
  });

  it('never gives the fundamental as a harmonic', async () => {
    const { vna } = await sweeping(driver, [], { analyser: { stuckReceivers: true }, noise: 1 });
    await expect(vna.waves!(TONE)).rejects.toThrow(/receivers did not move/);
  });
});

it.each([
  ['keysight-pna', 'CALC1:FSIM:STAT ON', /it has fixturing on/],
  ['keysight-pna', 'SOUR1:POW2:CORR:OFFS -9', /it has a power offset on port 2/],
  ['rohde-schwarz-zva', 'CALC1:TRAN:VNET:SEND:DEEM2 ON', /it has de-embedding on port 2/],
  ['keysight-ena', 'SENS1:CORR:EXT ON', /it has port extensions on/],
  ['copper-mountain', 'SYST:CORR ON', /SYST:CORR OFF" is not in force/],
])('%s refuses a sweep after %s in the middle of a lot, and then puts it right', async (driver, command, cause) => {
  const { vna, expectRaw } = await sweeping(driver);
  await vna.sweep();
  await linkTo(vna.config.resource).query(`${command};*OPC?`);
  await expect(vna.sweep()).rejects.toThrow(cause);
  expectRaw(await vna.sweep(), SHORT);
});

it('refuses a LibreVNA trace that is paused in the middle of a lot', async () => {
  const { vna, simulator } = await sweeping('librevna');
  await vna.sweep();
  void simulator.inject({ kind: 'garbage', at: 0, match: /PAUSED\? RP_S21/, reply: 'TRUE' });
  await expect(vna.sweep()).rejects.toThrow(/RESUME RP_S21" is not in force/);
});

it('names the oldest LibreVNA-GUI that will do', async () => {
  const opening = async (version: string) => {
    const handle = async (message) =>
      `${message}` === '*IDN?' ? Buffer.from(`LibreVNA,LibreVNA-GUI,1,${version}`) : undefined;
    const { resource } = await served('socket', { handle });
    await (await openAnalyser({ role: 'vna', driver: 'librevna', resource, timeout: 30 })).close();
  };
  await expect(opening('1.6.0-7a2b3c')).rejects.toThrow(/1.6.0 is too old; install 1.6.1/);
  await opening('1.6.1');
  await opening('v2.0.0');
});

it("switches off an E5080B's factory correction and gain ranging, so that its switch terms fit", async () => {
  const { vna, expectRaw, model } = await sweeping('keysight-pna', [], { analyser: { model: 'E5080B' } });
  expectRaw(await vna.sweep(), SHORT);
  const [found, truth] = [await vna.switchTerms!(), model.switchTerms(SHORT.frequencies)];
  expect(furthestApart(found.forward, truth.forward)).toBeLessThan(TOLERANCE);
});

it('drives an E5062A within its means', async () => {
  const options = { analyser: { model: 'E5062A' } };
  const { vna, expectRaw, simulator } = await sweeping('keysight-ena', ['INIT3:CONT ON'], options);
  expect([vna.switchTerms, vna.referenceLevels]).toEqual([undefined, undefined]);
  for (const power of [-45, -20, -16, -5]) {
    await vna.configure({ ...SHORT, power }, 2);
    expectRaw(await vna.sweep(), SHORT);
    expect(simulator.truth.highestLevel()).toBe(power);
  }
  await expect(vna.configure(sweepOf('linear', [[1e9, 2e9, 1602]]), 2)).rejects.toThrow(/1601 points at most/);
  await expect(vna.configure(SHORT, 4)).rejects.toThrow(/it has 2 ports/);
});

it('names every setting that is refused, and not only the first', async () => {
  const { vna } = await analyserBench('keysight-pna');
  const refusals = await vna.trySettings!({ ...SHORT, power: 90, ifBandwidth: 1e9 }, TONE);
  expect(refusals).toEqual([expect.stringContaining('SOUR1:POW 90'), expect.stringContaining('SENS1:BAND 1000000000')]);
});
