import { describe, expect, it } from 'vitest';
import { Aborted } from '../../../harness/base/errors.js';
import { Findings } from '../../../harness/commission/findings.js';
import { standardsTarget } from '../../../harness/commission/technician.js';
import { isAllOff } from '../../support/journal.js';
import { visit } from './support.js';

/** A visit costs less without the instruments that a test does not look at. */
const only =
  (...slots: string[]) =>
  (bench) =>
    (bench.instruments = Object.fromEntries([...slots, 'switch'].map((slot) => [slot, bench.instruments[slot]])));
const [onlyDc, onlyRf] = [only('gate', 'drain'), only('vna', 'powerMeter')];
const saying = (pattern: RegExp) => expect.stringMatching(pattern);

describe('a sound bench', () => {
  it.each([
    ['rohde-schwarz-znb', 'rohde-schwarz-hmp', 'keithley-2450', 'rohde-schwarz-nrp'],
    ['copper-mountain', 'keysight-e36300', 'keysight-b2900', 'keysight-u2000'],
    ['hp-8510c', 'keysight-n6700', 'keithley-2400', 'keysight-u2000'],
  ])('passes with %s, %s, %s and %s', async (vna, gate, drain, powerMeter) => {
    const { failed, ok, stoppedBy, most, simulator } = await visit({ dialects: { vna, gate, drain, powerMeter } });
    expect([failed, stoppedBy]).toEqual([[], undefined]);
    for (const words of [
      'fixture is empty',
      'right way round',
      'data is raw',
      'switch terms fit',
      'plate.temperature reads',
    ])
      expect(ok).toContain(words);
    expect([most('vgs'), most('vds')]).toEqual([5, 28]);
    expect(simulator.truth.terminals()).toMatchObject({ vgs: 0, vds: expect.closeTo(0, 0), rf: vna === 'hp-8510c' });
  });

  it("measures the supplies' offset, noise, step and reading age, and a leak in the bias path", async () => {
    const { figures, warned, failed } = await visit({
      supplyFlaws: { gate: { step: 1e-4 }, drain: { offset: -0.04, noise: 1e-4, voltageOffset: 0.16, refresh: 0.3 } },
      prepare: (bench, simulator) => [onlyDc(bench), simulator.shortGate(1e4)],
    });
    expect([failed, figures.gate]).toMatchObject([[], { resolution: expect.closeTo(1e-4, 9) }]);
    expect(figures.drain).toMatchObject({ offset: expect.closeTo(0.06, 2), voltageError: expect.closeTo(0.24, 2) });
    expect(Math.abs(Math.log2(figures.drain!.noise! / 1e-4))).toBeLessThan(1.5);
    expect(figures.drain!.readingAge).toBeGreaterThan(0.1);
    expect(warned).toContainEqual(saying(/gate's bias path takes 500 µA, which is 10 kohm/));
  });

  it("keeps within the bench's limits", async () => {
    const prepare = (bench) => (bench.limits = { biasTee: { voltage: 12 }, ports: [{ power: 5 }] });
    const { most, warned, simulator } = await visit({ prepare });
    expect([most('vds'), simulator.truth.highestLevel()]).toEqual([12, -35]);
    expect(warned).toContainEqual(saying(/allow the drain 12 V, and not 28 V/));
  });
});

describe('a seeded fault', () => {
  it.each([
    [['exchanged-supplies'], [/gate contact .* exchanged/, /drain contact .* exchanged/]],
    [['part-left-in', 'reversed-gate'], [/Take out the transistor/]],
    [['part-left-in', 'exchanged-supplies'], [/left in and the gate and drain leads are exchanged/]],
  ])('%j is found at 2 V or less', async (faults, causes) => {
    const { failed, most, simulator } = await visit({ faults, prepare: onlyDc });
    expect(failed).toEqual(causes.map(saying));
    expect(Math.max(most('vgs'), most('vds'))).toBeLessThanOrEqual(faults[0] === 'part-left-in' ? 0.5 : 2);
    expect(most('id')).toBeLessThan(0.025);
    expect([simulator.truth.harm, isAllOff(simulator.truth.terminals())]).toEqual([[], true]);
  });

  it('is not driven when it is a part behind a resistor that the bench file leaves out', async () => {
    const { ok, warned, skipped, most, simulator } = await visit({
      ...{ faults: ['part-left-in'], biasResistance: { gate: 0, drain: 220 } },
      prepare: (bench) => [onlyDc(bench), (bench.biasResistance = { gate: 0, drain: 0 })],
    });
    expect(Math.max(most('vgs'), most('vds'))).toBeLessThanOrEqual(1);
    expect(ok).not.toContain('fixture is empty');
    expect([warned[0], skipped]).toEqual([saying(/behind a resistor/), [saying(/not shown to be empty/)]]);
    expect(simulator.truth.harm).toEqual([]);
  });

  it('draws a warning when the source is weaker than it says', async () => {
    const { warned } = await visit({ analyser: { hiddenGain: [0, -15] }, prepare: onlyRf });
    expect(warned).toEqual([saying(/Either the source is weak/)]);
  });

  it('is found in one visit with all the others', async () => {
    const { failed, most } = await visit({
      faults: ['reversed-gate', 'power-offset', 'correction-on', 'missing-option'],
    });
    expect(Math.max(most('vgs'), most('vds'))).toBeLessThanOrEqual(2);
    const causes = [
      /reversed/,
      /frequency-offset option/,
      /power offset on port 1/,
      /level of its own/,
      /fixturing on/,
    ];
    expect(failed).toEqual(causes.map(saying));
  });

  it('shows on the thru when no command reveals a correction', async () => {
    const { failed } = await visit({ faults: ['correction-on'], dialects: { vna: 'keysight-ena' }, prepare: onlyRf });
    expect(failed.slice(1)).toEqual([saying(/data is not raw/), saying(/switch terms do not fit/)]);
  });

  it('keeps RF at the trial level when the source gives more than it says', async () => {
    const { failed, simulator } = await visit({ analyser: { hiddenGain: [0, 25] }, prepare: onlyRf });
    expect([failed, simulator.truth.highestLevel()]).toEqual([[saying(/reference receiver of port 2/)], -15]);
  });

  it('shows on the meter when the bench file overstates its amplifier', async () => {
    const { failed } = await visit({
      prepare: (bench) => [onlyRf(bench), (bench.powerPath = { amplifier: { gain: 45 } })],
    });
    expect(failed).toEqual([saying(/Check the connection and any amplifier/)]);
  });
});

describe('an instrument that fails', () => {
  it.each([
    [['vna', 'power_meter', 'plate'], 'power-down from 28 V'],
    [['drain'], 'switch terms fit'],
  ])('hides none of the others when it is %j', async (roles, words) => {
    const prepare = (_, simulator) => Promise.all(roles.map(simulator.loseLink));
    const { failed, ok, stoppedBy, most } = await visit({ prepare });
    expect([failed.slice(0, roles.length).map((text) => text.split(' ')[0]), stoppedBy]).toEqual([roles, undefined]);
    expect(ok).toContain(words);
    if (roles.includes('drain')) expect(most('vgs')).toBe(0);
  });

  it('has each supply command that it refuses named, and gets no voltage', async () => {
    const refuse = (simulator, role, match) =>
      void simulator.inject({ kind: 'error', at: 0, role, match }).then(() => refuse(simulator, role, match));
    const prepare = (bench, simulator) => {
      onlyDc(bench);
      refuse(simulator, 'gate', /SENS:CURR:PROT \d/);
      refuse(simulator, 'gate', /SOUR:VOLT:RANG \d/);
      refuse(simulator, 'drain', /CURR:PROT:STAT OFF/);
    };
    const { failed, simulator } = await visit({ prepare });
    for (const command of [
      /gate.*"SENS:CURR:RANG:AUTO ON; SENS:CURR:PROT /,
      /gate.*"SOUR:VOLT:RANG [\d.]+"/,
      /drain.*"CURR:PROT:STAT OFF[^;]*"/,
    ])
      expect(failed).toContainEqual(saying(command));
    expect(simulator.journal.every(isAllOff)).toBe(true);
  });

  it.each([
    ['vna', /SWE:MODE SING/, 'The drain supply took every setting'],
    ['power_meter', /CAL/, 'The drain supply took every setting'],
  ])('leaves the bench off when the link to the %s is lost on the way', async (role, match, words) => {
    const prepare = (_, simulator) =>
      void simulator.inject({ kind: 'drop', at: 0, role, match }).then(() => simulator.loseLink(role));
    const { failed, ok, stoppedBy, simulator } = await visit({ prepare });
    expect([failed[0], stoppedBy]).toEqual([expect.stringContaining(role), undefined]);
    expect(ok).toContain(words);
    expect(simulator.truth.terminals()).toMatchObject({ vgs: 0, vds: expect.closeTo(0, 0) });
  });

  it('is reported with what was being tried', async () => {
    const match = /CSET:CRE/;
    const prepare = (bench, simulator) => {
      onlyRf(bench);
      void simulator.inject({ kind: 'drop', at: 0, match }).then(() => simulator.loseLink('vna'));
    };
    const { failed } = await visit({ prepare });
    expect(failed[0]).toMatch(/^Loading a calibration failed. vna/);
  });

  it('has the command that it refused named', async () => {
    const prepare = (bench, simulator) => [
      onlyRf(bench),
      simulator.inject({ kind: 'error', at: 0, match: /^SENS1:BAND 1000/ }),
    ];
    const { failed, ok } = await visit({ prepare });
    expect(failed).toEqual([saying(/-240, Hardware error, after "SENS1:BAND 1000"/)]);
    expect(ok).toContain('switch terms fit');
  });
});

describe('the person at the bench', () => {
  const byHand = (bench) => {
    bench.connections = 'operator';
    delete bench.instruments.switch;
  };

  it('is asked before anything is switched on', async () => {
    const { stoppedBy, simulator } = await visit({ request: { operator: { ask: async () => 'no' } } });
    expect(stoppedBy).toBeInstanceOf(Aborted);
    expect(simulator.journal.every(isAllOff)).toBe(true);
    expect(simulator.exchanges.filter(({ message }) => /OUTP\S* (ON|1)/.test(message))).toEqual([]);
  });

  it('makes the connections only on a dead fixture, and reads the voltmeter', async () => {
    let truth;
    const open = standardsTarget([null, null], 'T');
    async function ask({ text }) {
      const contact = /its (gate|drain) contact/.exec(text)?.[1];
      if (contact) return `${truth.terminals()[contact === 'gate' ? 'vgs' : 'vds']}`;
      expect(isAllOff(truth.terminals())).toBe(true);
      truth.model.connect(text.includes('a thru') ? standardsTarget(['T', 'T'], 'T') : open);
      return text.includes('Is it empty') ? 'yes' : text.includes('power sensor') ? 'skip' : 'done';
    }
    const prepare = (bench, simulator) => [byHand(bench), (truth = simulator.truth)];
    const { failed, skipped, ok } = await visit({ faults: ['reversed-gate'], prepare, request: { operator: { ask } } });
    expect(failed).toEqual([saying(/gate supply is reversed/)]);
    expect(skipped).toContainEqual(saying(/power at port 1's cable was not measured/));
    expect(ok).toContain('switch terms fit');
  });

  it('is missed when absent: nothing that needs hands passes, and a gate that conducts is not trusted', async () => {
    const prepare = (bench, simulator) => {
      byHand(bench);
      simulator.truth.model.connect(standardsTarget([null, null], 'T'));
      simulator.shortGate(1000);
    };
    const { failed, skipped, ok, most, simulator } = await visit({ prepare });
    expect([failed, most('vds'), simulator.journal.some(({ rf }) => rf)]).toEqual([[], 1, false]);
    expect(skipped).toEqual(expect.arrayContaining([saying(/gate's lead and polarity/), saying(/No thru/)]));
    expect(ok).not.toMatch(/right way round|data is raw/);
  });

  it('finds an open drain lead, behind which a part would not show', async () => {
    const ask = async ({ text }) =>
      text.includes('gate contact') ? '-0.5' : text.includes('drain contact') ? '0' : 'yes';
    const prepare = (bench, simulator) => {
      onlyDc(bench);
      byHand(bench);
      simulator.truth.model.connect(standardsTarget([null, null], 'T'));
    };
    const { failed, ok, most } = await visit({ prepare, request: { operator: { ask } } });
    expect([failed, most('vds')]).toEqual([[saying(/drain supply does not reach it/)], 1]);
    expect(ok).not.toContain('fixture is empty');
  });

  it('can stop it at the working voltage', async () => {
    const stop = new AbortController();
    const prepare = (_, simulator) =>
      void simulator.inject({ kind: 'late', lateBy: 0, at: 0, match: /VOLT 21/ }).then(() => stop.abort(new Aborted()));
    const { stoppedBy, simulator, most } = await visit({ prepare, request: { signal: stop.signal } });
    expect([stoppedBy, most('vds') < 28, isAllOff(simulator.truth.terminals())]).toEqual([
      stop.signal.reason,
      true,
      true,
    ]);
  });
});

it("tries each of a switch's paths, and finds the thru among them", async () => {
  const switched = [
    standardsTarget(['Thru', 'Thru'], 'Thru'),
    { kind: 'power_meter', port: 0 },
    { kind: 'device', serial: 'A' },
  ];
  const { failed, ok } = await visit({
    ...{ dialects: { switch: 'scpi-switch' }, switched: switched as any },
    ...{ faults: ['empty-socket'], settings: { thru: 'Thru' } },
  });
  expect(failed).toEqual([]);
  expect(ok).toMatch(/"101", for Thru[^]*"103", for device[^]*switch terms fit[^]*where power_path gives 10 dBm/);
});

it('counts one failure once, and still names each section that it cuts short', () => {
  const findings = new Findings(new AbortController().signal, () => undefined);
  for (const section of ['Sweeps', 'Sweeps', 'Power meter', 'Guardian', 'Guardian']) {
    findings.begin(section);
    findings.add('failed', 'vna: no reply');
  }
  expect(findings.all.map(({ section, outcome }) => `${section} ${outcome}`)).toEqual([
    'Sweeps failed',
    'Power meter skipped',
    'Guardian skipped',
  ]);
});
