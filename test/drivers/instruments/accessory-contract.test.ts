// What every switch's and power meter's driver must do, against the simulator's side of its dialect.
import { describe, expect, it } from 'vitest';
import { checkSwitchPath } from '../../../drivers/catalogue.js';
import { openAnalyser, openPowerMeter, openSwitch } from '../../../drivers/index.js';
import { openSimulatorConnector } from '../../../drivers/simulator/connector.js';
import { BenchError, InputError } from '../../../harness/base/errors.js';
import { abs2 } from '../../../harness/rf/complex.js';
import { everyWay, simulated } from '../support/bench.js';
import { leave, someLeftovers } from '../support/leftovers.js';

const TARGETS = [
  { kind: 'device', serial: 'A1' },
  { kind: 'power_meter', port: 0 },
  { kind: 'phase_reference', port: 1 },
] as const;

describe.each(everyWay('switch'))('$driver over $protocol', ({ driver, protocol }) => {
  async function bench() {
    const made = await simulated({ protocol, dialects: { switch: driver }, switched: TARGETS });
    // A Mini-Circuits box keeps nothing but its positions, and the tests go through those.
    if (driver === 'scpi-switch') await leave(made.configOf('switch'), someLeftovers(driver));
    const paths = (made.simulator.description.connections as any[]).map(({ path }) => path);
    return { ...made, paths, rfSwitch: await made.open(openSwitch, 'switch') };
  }

  it('makes each connection, and notices a command that was not carried out', async () => {
    const { simulator, rfSwitch, paths } = await bench();
    for (const index of [1, 2, 0]) {
      await rfSwitch.select(paths[index]);
      expect(simulator.truth.model.target.kind).toBe(TARGETS[index].kind);
    }
    void simulator.inject({ kind: 'error', at: 0 });
    await expect(rfSwitch.select(paths[1])).rejects.toThrow(BenchError);
    await rfSwitch.select(paths[1]);
    expect(simulator.truth.model.target.kind).toBe('power_meter');
  });

  it('never sends a path as it was written', async () => {
    const { rfSwitch, paths, simulator } = await bench();
    for (const path of ['', '*RST', `${paths[0]};*RST`, `${paths[0]})\n*RST`]) {
      await expect(checkSwitchPath(rfSwitch.config, path)).rejects.toThrow(InputError);
      await expect(rfSwitch.select(path)).rejects.toThrow(InputError);
    }
    expect(JSON.stringify(simulator.exchanges)).not.toContain('RST');
  });
});

describe.each(everyWay('power-meter'))('$driver over $protocol', ({ driver, protocol }) => {
  it('zeroes, reads in watts, and takes no stand-in for a number', async () => {
    const { simulator, open, sentBy, configOf } = await simulated({ protocol, dialects: { powerMeter: driver } });
    await leave(configOf('powerMeter'), someLeftovers(driver));
    const [meter, vna] = [await open(openPowerMeter, 'powerMeter'), await open(openAnalyser, 'vna')];
    await (await open(openSimulatorConnector, 'switch')).connect(TARGETS[1], new AbortController().signal);
    await meter.zero();
    await vna.setRf(true);
    await vna.waves!({ frequency: 2e9, power: -25, sourcePort: 0, harmonics: 1, ifBandwidth: 1000 });
    const [{ a }] = simulator.truth.tone()!.waves;
    expect((await meter.measure(2e9)) / abs2(a[0])).toBeCloseTo(1, 1);
    expect((await sentBy(() => meter.measure(2e9))).join()).not.toContain('2000000000');

    void simulator.inject({ kind: 'garbage', at: 0, match: /FETC/, reply: '9.91E37;0,"No error"' });
    await expect(meter.measure(2e9)).rejects.toThrow(/makes no sense/);
    expect((await meter.measure(2e9)) / abs2(a[0])).toBeCloseTo(1, 1);
  });
});
