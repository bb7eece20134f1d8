import { join } from 'node:path';
import { readNetwork } from '../files/read.js';
import type { Baseline, GoldenReference, StoredReferences, Recalled } from '../pipeline/stored-references.js';
import { readTest } from '../records/read.js';
import type { StepRecord, TestSummary } from '../records/record.js';
import type { Plan, Step } from '../sequence/plan.js';
import { readResiduals } from './calibrations.js';
import { readCalibration } from './kept-calibration.js';

/** What a recorded run had from the store, read from its own folder, so that it can be judged again anywhere. */
export function recordedReferences(plan: Plan, folder: string, tests: readonly TestSummary[]): StoredReferences {
  const steps = tests.filter(({ kind }) => kind === 'setup').flatMap((test) => readTest(folder, test.folder).steps);
  const reached = steps.filter(({ remembered }) => remembered);
  const baselines = new Map<string, Baseline>();
  const calibrations = new Map<string, Recalled>();
  const references = new Map<string, GoldenReference>();
  const pathOf = (file: string): string => join(folder, file);

  for (const step of plan.setup) {
    if (step.type !== 'drift' && step.type !== 'recall' && step.type !== 'golden') continue;
    const record = recordOf(step, reached);
    if (!record) continue;
    const { remembered, observations, calibrations: files } = record;
    const { madeAt, residuals } = remembered!;
    if (step.type === 'golden') {
      const sweeps = observations.map(({ definition }) => readNetwork(pathOf(definition!), { allowNonFinite: true }));
      references.set(step.name, { madeAt, sweeps });
      continue;
    }
    const calibration = readCalibration(pathOf(Object.values(files)[0]));
    if (step.type === 'drift') baselines.set(step.name, { madeAt, calibration, nights: [] });
    else
      calibrations.set(step.name, {
        madeAt,
        calibration,
        residuals: residuals === undefined ? undefined : readResiduals(pathOf(residuals)),
      });
  }
  return { baselines, calibrations, references };
}

/** The step of that name, or else the only one of its type. */
function recordOf(step: Step, recorded: readonly StepRecord[]): StepRecord | undefined {
  const ofType = recorded.filter(({ type }) => type === step.type);
  const isAlone = new Set(ofType.map(({ name }) => name)).size === 1;
  return ofType.findLast(({ name }) => isAlone || name === step.name);
}
