// What sets the test of a fixture apart from that of a transistor.
import type { Step } from '../sequence/plan.js';
import type { RunState } from '../steps/common/context.js';
import { KeptSweeps } from '../steps/common/kept-sweeps.js';
import { stepTypeOf } from '../steps/index.js';

/** It starts from the setup's calibrations alone, and what it measures and solves goes when its test ends. */
export function stateOfFixture(shared: RunState): RunState {
  return { ...shared, calibrations: new Map(shared.calibrations), sweeps: new KeptSweeps(), suspects: [] };
}

/** A calibration that the step needs, and that could not be solved in this fixture. */
export const unsolvedFor = (step: Step, { calibrations }: RunState): string | undefined =>
  stepTypeOf(step)
    .uses(step)
    .find((name) => !calibrations.has(name));
