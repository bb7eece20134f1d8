import { expect, it } from 'vitest';
import { sequenceFile } from '../../support/sequences.js';
import { HEAD, runOnSimulator } from '../pipeline/power/support.js';

const UNIT = `unit:
  - measure: { bias: { vgs: -8 V, vds: 28 V }, checks: [{ of: ig, max: 1 mA }] }
`;

async function run(faults: string[], ohms?: number) {
  const watch = (event, simulator) => ohms && event.type === 'connecting' && simulator.shortGate(ohms);
  const { verdict, all, simulator } = await runOnSimulator(sequenceFile(HEAD + UNIT), { faults, watch });
  expect(simulator.truth.harm).toEqual([]);
  expect(Math.max(...simulator.journal.map(({ vds }) => Math.abs(vds)))).toBeLessThan(0.1);
  return [verdict, JSON.stringify([...all('checked'), ...all('run-finished')])];
}

it('blames the bench for a reversed gate supply', async () => {
  expect(await run(['reversed-gate'])).toEqual(['error', expect.stringContaining('the gate supply is reversed')]);
});

it('blames the part for a gate that leaks as much at the same voltage', async () => {
  expect(await run([], 290)).toEqual(['fail', expect.stringContaining("reached the supply's limit")]);
});

it('names the wiring where exchanged leads look like a shorted gate', async () => {
  expect(await run(['exchanged-supplies'])).toEqual(['fail', expect.stringContaining('leads may be exchanged')]);
});
