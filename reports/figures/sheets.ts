// The pictures of a step. The report attaches each as one file, and `--figures` writes its panels singly.
import type { Calibration } from '../../harness/calibration/calibration.js';
import type { Figure } from '../../harness/records/figure.js';
import type { CheckResult, ObservationRecord, StepRecord } from '../../harness/records/record.js';
import { biasFigures } from './bias.js';
import { calibrationFigures } from './calibration.js';
import { withResults } from './judged.js';
import { describeOverlay, networkFigures, overlayFigures, rawFigures } from './network.js';
import { figureOfCheck, inStep, ownFigures, titleIn } from './step.js';
import type { RunFiles } from './sweep.js';

export interface Sheet {
  readonly name: string;
  readonly figures: readonly Figure[];
}

const sheetOf = (step: StepRecord, name: string, figures: readonly Figure[]): Sheet => ({
  name: titleIn(step, name),
  figures: figures.map((figure) => inStep(step, figure)),
});

const alone = (figure: Figure): Sheet => ({ name: figure.title, figures: [figure] });

export const sweepName = ({ subject, bias }: ObservationRecord): string =>
  bias === undefined ? subject : `${subject}, ${bias}`;

export function checkSheet(step: StepRecord, result: CheckResult, files: RunFiles): Sheet {
  const figure = figureOfCheck(step, [result], files);
  return figure ? alone(figure) : { name: result.of, figures: [] };
}

export function dcSheet(step: StepRecord, subject: string): Sheet {
  const isOwn = (each: { subject: string }): boolean => each.subject === subject;
  const results = step.checks.filter(isOwn);
  const checks = results.map(({ check }) => check);
  const figures = biasFigures(subject, step.observations.filter(isOwn), checks);
  return sheetOf(
    step,
    `${subject}: DC characteristics`,
    figures.map((figure) => withResults(figure, results)),
  );
}

export function sweepSheets(step: StepRecord, observation: ObservationRecord, files: RunFiles): Sheet[] {
  const [name, sweep] = [sweepName(observation), files.sweep(observation)];
  if (!sweep) return [];
  return [
    sheetOf(step, `${name}: S-parameters`, networkFigures(name, sweep)),
    sheetOf(step, `${name}: ${describeOverlay(sweep)}`, overlayFigures(name, sweep)),
  ];
}

export function rawSheet(step: StepRecord, observation: ObservationRecord, files: RunFiles): Sheet {
  const [name, { raw }] = [sweepName(observation), observation];
  return sheetOf(step, `${name}: raw`, raw === undefined ? [] : rawFigures(name, files.network(raw)));
}

export const calibrationSheet = (step: StepRecord, name: string, calibration: Calibration): Sheet =>
  sheetOf(step, `${name}: plots`, calibrationFigures(name, calibration));

export const ownSheets = (step: StepRecord): Sheet[] => ownFigures(step).map(alone);
