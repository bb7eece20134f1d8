import { expect } from 'vitest';
import { analyserCapabilities } from '../../../drivers/catalogue.js';
import { openAnalyser } from '../../../drivers/index.js';
import type { CheckedAnalyser } from '../../../harness/bench/analyser-checks.js';
import { div } from '../../../harness/rf/complex.js';
import { entryAt, networkFrom } from '../../../harness/rf/network.js';
import { furthestApart, simulated, sweepOf } from './bench.js';
import { leave } from './leftovers.js';

export const SHORT = sweepOf('linear', [[1e9, 2e9, 5]]);
/** A biased transistor, whose four parameters all differ. */
const LIVE = { vgs: -2.75, vds: 20 };
/** Six digits of text, or single precision. */
export const TOLERANCE = 1e-4;

/** Opens a simulated analyser, after its last user has typed `left` at it. */
export async function analyserBench(driver: string, left: readonly string[] = [], options = {}, config = {}) {
  const can = await analyserCapabilities({ role: 'vna', driver, resource: 'GPIB0::16' });
  const startLive = { ...LIVE, rf: driver === 'hp-8510c' };
  const made = await simulated({ dialects: { vna: driver }, startLive, ...options });
  await leave(made.configOf('vna'), left);
  let vna!: CheckedAnalyser & { config: any };
  const greeting = await made.sentBy(async () => (vna = await made.open(openAnalyser, 'vna', config)));
  const { model } = made.simulator.truth;
  function expectRaw(network, { frequencies }, ports = 2) {
    const { a, b } = model.readings(frequencies, { ports: Math.max(2, ports), power: 0, bandwidth: 1 });
    const truth = networkFrom(frequencies, ports, (point, row, column) =>
      div(entryAt(b, point, row, column), entryAt(a, point, column, column)),
    );
    expect(furthestApart(network.frequencies.map(Math.log), frequencies.map(Math.log))).toBeLessThan(1e-5);
    expect(furthestApart(network.s, truth.s)).toBeLessThan(TOLERANCE);
  }
  return { ...made, vna, model, expectRaw, can, greeting };
}
