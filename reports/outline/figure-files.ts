import { join } from 'node:path';
import { messageOf } from '../../harness/base/errors.js';
import { writeOutput } from '../../harness/files/write.js';
import type { Figure } from '../../harness/records/figure.js';
import { readHeader } from '../../harness/records/read.js';
import type { StepRecord, TestRecord } from '../../harness/records/record.js';
import {
  calibrationSheet,
  checkSheet,
  dcSheet,
  ownSheets,
  rawSheet,
  sweepSheets,
  type Sheet,
} from '../figures/sheets.js';
import { calibrationsMade } from '../figures/step.js';
import { RunFiles } from '../figures/sweep.js';
import { figureCsv } from '../plots/data.js';
import { drawFigure, sizeAlone } from '../plots/draw.js';
import { stampOf } from '../provenance.js';
import { readableName, UniqueNames } from './file-names.js';

/** Writes each panel of the tests as an SVG and a CSV file. It gives their number, and why any could not be drawn. */
export function writeFigures(
  runFolder: string,
  tests: Iterable<TestRecord>,
  output: string,
): { written: number; missing: string[] } {
  const stamp = stampOf(readHeader(runFolder));
  const missing = new Set<string>();
  let written = 0;
  for (const { index, steps } of tests) {
    const [files, names] = [new RunFiles(runFolder), new UniqueNames()];
    for (const make of steps.flatMap((step) => sheetMakers(step, files))) {
      for (const figure of figuresOf(make, missing)) {
        // The number is that of the test's folder, and tells a retest from the first attempt.
        const path = join(output, `${String(index + 1).padStart(5, '0')}-${names.take(readableName(figure.title))}`);
        writeOutput(`${path}.svg`, drawFigure(figure, { stamp, ...sizeAlone(figure) }));
        writeOutput(`${path}.csv`, figureCsv(figure, stamp));
        written++;
      }
    }
  }
  return { written, missing: [...missing] };
}

/** Each is made apart, so that one lost file costs only its own figures. */
function sheetMakers(step: StepRecord, files: RunFiles): (() => Sheet | Sheet[])[] {
  const subjects = [...new Set(step.observations.map(({ subject }) => subject))];
  return [
    ...step.checks.map((result) => () => checkSheet(step, result, files)),
    ...subjects.map((subject) => () => dcSheet(step, subject)),
    ...step.observations.map((observation) => () => sweepSheets(step, observation, files)),
    ...step.observations.map((observation) => () => rawSheet(step, observation, files)),
    ...calibrationsMade(step).map(
      ([name, file]) =>
        () =>
          calibrationSheet(step, name, files.calibration(file)),
    ),
    () => ownSheets(step),
  ];
}

function figuresOf(make: () => Sheet | Sheet[], missing: Set<string>): Figure[] {
  try {
    return [make()].flat().flatMap(({ figures }) => figures);
  } catch (error) {
    missing.add(messageOf(error));
    return [];
  }
}
