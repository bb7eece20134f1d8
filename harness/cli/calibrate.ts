import type { Command } from 'commander';
import { InputError } from '../base/errors.js';
import { printable } from '../base/safe-text.js';
import type { Calibration } from '../calibration/calibration.js';
import { describeCalibration, describeUntrusted } from '../calibration/describe.js';
import { solvedFixture } from '../calibration/planes/fixture.js';
import { describeResult } from '../calibration/provenance.js';
import { solveRecipe } from '../calibration/recipe.js';
import { formatCalibration } from '../calibration/stored.js';
import { requireInputsKept, writeNetwork, writeOutput } from '../files/write.js';
import { loadRecipe, type Recipe } from '../sequence/recipe-file.js';
import { Reading } from '../sequence/yaml/reading.js';
import { warn } from './command.js';

export function define(command: Command): void {
  command
    .description('Solves a calibration from the raw sweeps that a recipe names, and saves it for `refplane correct`.')
    .argument('<recipe>', 'a YAML file with the method, the kit and the measured standards')
    .requiredOption('-o, --output <file>', 'where to save the calibration')
    .option('--halves <stem>', 'also write the solved fixture halves, as STEM-left.s2p and STEM-right.s2p')
    .action(calibrate);
}

async function calibrate(path: string, { output, halves }: { output: string; halves?: string }): Promise<void> {
  const reading = new Reading();
  const recipe = loadRecipe(path, { reading });
  const inputs = reading.sources.map((source) => source.path);
  const halfPaths = halves === undefined ? [] : ['left', 'right'].map((side) => halfPath(halves, side));
  for (const written of [output, ...halfPaths]) requireInputsKept(written, inputs);
  recipe.warnings.forEach(warn);
  const calibration = await solve(recipe);
  if (halves !== undefined) writeHalves(halves, calibration, recipe);
  writeOutput(output, formatCalibration(calibration));
  for (const line of describeCalibration(calibration)) console.log(printable(line));
  for (const line of [...calibration.warnings, ...describeUntrusted(calibration)]) warn(printable(line));
  if (calibration.warnings.length > 0 || calibration.untrusted.length > 0) await explain(recipe, calibration.warnings);
}

async function solve(recipe: Recipe): Promise<Calibration> {
  try {
    return solveRecipe(recipe);
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
    await explain(recipe);
    throw new InputError(error.problems.map((problem) => ({ ...problem, at: problem.at ?? recipe.at })));
  }
}

const halfPath = (stem: string, side: string): string => `${stem}-${side}.s2p`;

function writeHalves(stem: string, calibration: Calibration, { firstTier }: Recipe): void {
  const { warnings, ...halves } = solvedFixture(calibration, firstTier);
  const notes = [...warnings, ...describeResult(calibration)].map(printable);
  for (const [side, half] of Object.entries(halves)) {
    writeNetwork(halfPath(stem, side), half, { comments: [`The ${side} fixture half, solved by refplane`, ...notes] });
  }
  warnings.forEach(warn);
}

/** Says what most likely went wrong with the standards, if the data shows anything that has not been said. */
async function explain({ request, firstTier }: Recipe, said: readonly string[] = []): Promise<void> {
  const { diagnose, describeDiagnosis } = await import('../calibration/quality/diagnose.js');
  const diagnosis = diagnose({ request, verified: [], firstTier });
  const isNew = ({ cause }: { cause: string }): boolean => !said.some((warning) => warning.startsWith(cause));
  if (diagnosis.hypotheses.some(isNew)) warn(describeDiagnosis(diagnosis).map(printable).join('\n  '));
}
