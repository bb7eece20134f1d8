import { existsSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import type { UncertaintyBudget } from '../calibration/budget/budget.js';
import { formatBudget, parseBudget } from '../calibration/budget/stored.js';
import type { Calibration } from '../calibration/calibration.js';
import { formatResiduals, parseResiduals, type Residuals } from '../calibration/quality/uncertainty.js';
import { readText } from '../files/read.js';
import { writeAtomically } from '../files/write.js';
import { fingerprint } from '../records/fingerprint.js';
import { keep, keptIn, withdraw, type Kept, type Label } from './kept-calibration.js';
import { readStored, writeStored } from './reference-folder.js';

const RESIDUALS = 'residuals.json';
const BUDGET = 'budget.json';

/** What a verification found out about a calibration's uncertainty. */
export interface Verification {
  readonly residuals?: Residuals;
  readonly budget?: UncertaintyBudget;
}

export interface VerifiedLabel extends Label {
  /** The bench's count when it was made. */
  readonly insertions: number;
}

/** What has happened on a bench that bears on its calibrations. */
export interface BenchState {
  /** Of units into its fixture, by any run. */
  readonly insertions: number;
  readonly lastDrift?: { readonly time: string; readonly passed: boolean };
}

export function stateOf(bench: string): BenchState {
  return readStored<BenchState>(join(bench, 'state.json'), 'insertions') ?? { insertions: 0 };
}

export function changeState(bench: string, change: (state: BenchState) => Partial<BenchState>): void {
  const state = stateOf(bench);
  writeStored(join(bench, 'state.json'), { ...state, ...change(state) });
}

/** The last verified calibration for each set of settings. */
export const calibrationsOf = (bench: string): Kept<VerifiedLabel>[] => keptIn(join(bench, 'calibrations'));

/** Gives the folder, in which it replaces the one before. The run folders keep them all. */
export function keepVerified(
  bench: string,
  label: Label,
  calibration: Calibration,
  { residuals, budget }: Verification = {},
): string {
  const folder = join(bench, 'calibrations', fingerprint([label.making, label.instruments]));
  withdraw(folder);
  const files = { [RESIDUALS]: residuals && formatResiduals(residuals), [BUDGET]: budget && formatBudget(budget) };
  for (const [name, content] of Object.entries(files)) {
    if (content) writeAtomically(join(folder, name), content, { flush: true });
    else rmSync(join(folder, name), { force: true });
  }
  keep(folder, { ...label, insertions: stateOf(bench).insertions }, calibration);
  return folder;
}

export function residualsOf({ folder }: Kept): Residuals | undefined {
  const file = join(folder, RESIDUALS);
  return existsSync(file) ? readResiduals(file) : undefined;
}

/** Undefined unless a sequence with a statistical uncertainty stored the calibration. */
export function budgetOf({ folder }: Kept): UncertaintyBudget | undefined {
  const file = join(folder, BUDGET);
  return existsSync(file) ? readBudget(file) : undefined;
}

export const readBudget = (file: string): UncertaintyBudget => parseBudget(readText(file), file);

export const readResiduals = (file: string): Residuals => parseResiduals(readText(file), file);
