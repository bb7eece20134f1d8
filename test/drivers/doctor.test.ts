import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it, onTestFinished } from 'vitest';
import { DRIVERS, loadDriver } from '../../drivers/catalogue.js';
import { examine } from '../../harness/roles/index.js';
import { packagePath } from '../../harness/files/package.js';
import { lockInstruments } from '../../harness/guardian/lock.js';
import { refplane, scratch } from '../support/cli.js';
import { simulated } from './support/bench.js';

const page = (name: string) => readFileSync(packagePath('docs', name), 'utf8');

/** A folder with a bench file for the simulator's instruments, some of them under other drivers. */
function benchFolder({ description }, drivers = {}, files = {}) {
  const entries = Object.values<any>(description.instruments)
    .filter(({ values }) => !values)
    .map(({ role, driver, resource, channel }) => [
      role,
      { driver: drivers[role] ?? driver, resource, channel, timeout: '30 s' },
    ]);
  const bench = { instruments: Object.fromEntries(entries), connections: 'simulator' };
  return scratch({ 'bench.yaml': JSON.stringify(bench), ...files });
}

describe('refplane doctor', () => {
  it('reports a live bench and leaves it as it is', async () => {
    const { simulator } = await simulated({ startLive: { vgs: -5, vds: 20, rf: true } });
    const lines = simulator.journal.length;
    const { code, stdout, stderr } = await refplane(['doctor', 'bench.yaml', '--transcript'], benchFolder(simulator));
    expect(stdout).toMatch(/ok +vna.*\n.*\(simulated\)[^]*RF is on[^]*WARNING gate[^]*on, at -5 V[^]*may be live/);
    expect(stdout).toContain('Every instrument answered, with 2 warnings');
    expect(stderr).toContain('drain > *IDN?');
    expect([code, simulator.journal.length]).toEqual([0, lines]);
  });

  it('goes on past instruments that fail, and exits 3', async () => {
    const { simulator } = await simulated({});
    await simulator.loseLink('vna');
    const { code, stdout } = await refplane(
      ['doctor', 'bench.yaml'],
      benchFolder(simulator, { gate: 'keithley-2450' }),
    );
    expect(stdout).toMatch(
      /FAILED +vna.*\n.*refused.*\n +FAILED +gate.*\n.*MODEL 2400.*\n +ok +drain[^]*2 of 5 instruments/,
    );
    expect(code).toBe(3);
  });

  it('keeps away from a bench that a run is using', async () => {
    const { simulator, configOf } = await simulated({});
    const lock = await lockInstruments([configOf('drain')]);
    onTestFinished(() => lock.release());
    const { code, stderr } = await refplane(['doctor', 'bench.yaml'], benchFolder(simulator));
    expect([code, simulator.exchanges.length]).toEqual([2, 0]);
    expect(stderr).toContain('in use');
  });

  it('warns of a gate supply that cannot go negative, and of an analyser that cannot switch RF off', async () => {
    const { configOf, simulator } = await simulated({ dialects: { vna: 'hp-8510c', gate: 'keysight-e36300' } });
    const instruments = { vna: configOf('vna'), gate: configOf('gate', { reversed: false }) };
    const findings = await examine({ ...simulator.description, instruments }, {});
    expect(findings.map(({ state, notes }) => `${state}: ${notes.at(-1)}`).join()).toMatch(
      /^warning: .*RF off.*warning: .*"reversed"/,
    );
  });
});

describe("a user's driver", () => {
  const examples = Object.fromEntries(
    [...page('writing-a-driver.md').matchAll(/```js\n\/\/ (\S+)\n([^]*?)```/g)].map(([, name, code]) => [name, code]),
  );
  const sequence = `
name: Threshold
device:
  part: CGH40010F
  pinch_off: -5 V
  ratings: { vgs_min: -10 V, vgs_max: -1.5 V, vds: 20 V, id: 500 mA, ig: 4 mA, dissipation: 14 W }
unit:
  - measure:
      name: Threshold
      bias: [{ idq: 20 mA, vds: 10 V }]
      checks: [{ of: vgs, min: -3.8 V, max: -2.3 V }]
`;

  it('as the manual shows it, is loaded from a bench file and biases a transistor', async () => {
    const { simulator } = await simulated({ realtime: true, dialects: { drain: 'keysight-e36300' } });
    const drivers = { drain: './my-supply.mjs', power_meter: './my-meter.mjs' };
    const folder = benchFolder(simulator, drivers, { ...examples, 'sequence.yaml': sequence });
    expect((await refplane(['doctor', 'bench.yaml'], folder)).stdout).toMatch(/ok +power_meter: .*my-meter.*\n.*U200/);

    const run = await refplane(['run', 'sequence.yaml', '--bench', 'bench.yaml', '--serial', 'A1'], folder);
    expect(run).toMatchObject({ code: 0 });
    expect(simulator.exchanges.map(({ message }) => message)).toContain('INST:NSEL 2');
    expect(Math.max(...simulator.journal.map(({ vds }) => vds))).toBeCloseTo(10, 1);
    expect(simulator.truth.harm).toEqual([]);
  });

  it.each([
    ['export default {', /cannot be loaded/],
    ['export const driver = {}', /lacks a default export/],
    ['export default { kind: "supply" }', /lacks an "open" function/],
    ['export default { kind: "supply", open() {}, capabilities: { maxVoltage: 1 } }', /minVoltage, maxCurrent/],
    ['export default { kind: "switch", open() {} }', /needs a driver of the kind "supply"/],
  ])('is refused when it is: %s', async (code, message) => {
    const driver = join(scratch({ 'driver.mjs': code }), 'driver.mjs');
    await expect(loadDriver({ role: 'gate', driver, resource: 'GPIB0::1' }, 'supply')).rejects.toThrow(message);
  });
});

it('lists every driver in the manual', () => {
  expect(Object.keys(DRIVERS).filter((name) => !page('instruments.md').includes(`| \`${name}\` |`))).toEqual([]);
});
