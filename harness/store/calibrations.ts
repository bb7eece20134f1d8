import { existsSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import type { UncertaintyBudget } from '../calibration/budget/budget.js';
import { formatBudget, parseBudget } from '../calibration/budget/stored.js';
import type { Calibration } from '../calibration/calibration.js';
import { formatResiduals, parseResiduals, type Residuals } from '../calibration/quality/uncertainty.js';
import { compareConditions } from '../conditions/compare.js';
import { readText } from '../files/read.js';
import { writeAtomically } from '../files/write.js';
import { fingerprint } from '../records/fingerprint.js';
import { stateOf } from './bench-state.js';
import { conditionsOfLabel, keep, keptIn, withdraw, type Kept, type Label } from './kept-calibration.js';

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

/** The last verified calibration for each set of settings. */
export const calibrationsOf = (bench: string): Kept<VerifiedLabel>[] =>
  keptIn(join(bench, 'calibrations'), { skipDamaged: true });

/** Gives the folder, in which it replaces the one before. The run folders keep them all. */
export function keepVerified(
  bench: string,
  label: Label,
  calibration: Calibration,
  { residuals, budget }: Verification = {},
): string {
  const folder = join(
    bench,
    'calibrations',
    fingerprint([label.making, label.instruments, ...(label.fixture ? [label.fixture] : [])]),
  );
  withdraw(folder);
  withdrawLike(bench, label);
  const files = { [RESIDUALS]: residuals && formatResiduals(residuals), [BUDGET]: budget && formatBudget(budget) };
  for (const [name, content] of Object.entries(files)) {
    if (content) writeAtomically(join(folder, name), content, { flush: true });
    else rmSync(join(folder, name), { force: true });
  }
  keep(folder, { ...label, insertions: stateOf(bench).insertions }, calibration);
  return folder;
}

/** Takes out every calibration that was made under the conditions of this one. */
export function withdrawLike(bench: string, like: Label): void {
  for (const { folder, label } of calibrationsOf(bench)) {
    if (compareConditions('recall', conditionsOfLabel(label), conditionsOfLabel(like)).differences.length === 0)
      withdraw(folder);
  }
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
