import type { Command } from 'commander';
import { InputError } from '../base/errors.js';
import { plural } from '../base/format.js';
import { printable } from '../base/safe-text.js';
import type { Calibration } from '../calibration/calibration.js';
import { allEntries } from '../calibration/catalogue.js';
import { correct, correctedEntries, onFrequencies, refuseUnmeasured } from '../calibration/correct.js';
import { describeUntrusted } from '../calibration/describe.js';
import { aliasingWarnings, describeInterpolation, interpolateCalibration } from '../calibration/interpolate.js';
import {
  correctedBy,
  correctionWarnings,
  describeRemaining,
  describeResult,
  saysCorrected,
} from '../calibration/provenance.js';
import { referenceWarnings } from '../calibration/reference.js';
import { parseCalibration } from '../calibration/stored.js';
import { nameOf } from '../calibration/unmeasured/columns.js';
import { readText } from '../files/read.js';
import { requireInputsKept, writeNetwork } from '../files/write.js';
import { parseBlock } from '../rf/formats/index.js';
import type { Network } from '../rf/network.js';
import { warn } from './command.js';

interface Options {
  readonly output: string;
  readonly reverse?: string;
  readonly interpolate?: boolean;
}

export function define(command: Command): void {
  command
    .description('Corrects a raw sweep with a saved calibration, and writes it as Touchstone.')
    .argument('<calibration>', 'a file from `refplane calibrate` or from a run')
    .argument('<raw>', 'the raw sweep')
    .requiredOption('-o, --output <file>', 'where to write the corrected sweep')
    .option('--reverse <raw>', 'the device turned round, for a one-path calibration')
    .option('--interpolate', "interpolate the error terms to the sweep's frequencies")
    .action(correctFile);
}

function correctFile(calibrationPath: string, rawPath: string, options: Options): void {
  requireInputsKept(options.output, [calibrationPath, rawPath, options.reverse]);
  const stored = parseCalibration(readText(calibrationPath), calibrationPath);
  const { raw, doubts, isRaw } = readRaw(rawPath, stored);
  const turned = options.reverse === undefined ? undefined : readRaw(options.reverse, stored);
  const sweeps = { reverse: turned?.raw };
  const { calibration, corrected, unmeasured } = about(rawPath, () => {
    const onGrid = (options.interpolate ? interpolateCalibration : onFrequencies)(stored, raw.frequencies);
    return {
      calibration: onGrid,
      corrected: correct(onGrid, raw, sweeps),
      unmeasured: isRaw ? refuseUnmeasured(onGrid, raw, sweeps) : [],
    };
  });
  const own = [
    ...describeGaps(calibration, corrected),
    ...unmeasured,
    ...new Set([...doubts, ...(turned?.doubts ?? [])]),
    ...aliasingWarnings(stored, raw),
  ];
  const interpolation = describeInterpolation(stored, raw.frequencies) ?? [];
  writeNetwork(options.output, corrected, {
    comments: [correctedBy(calibration), describeResult(calibration), interpolation, own].flat().map(printable),
  });
  for (const line of [interpolation].flat()) console.log(line);
  for (const line of [...describeUntrusted(calibration), ...describeRemaining(calibration), ...own])
    warn(printable(line));
}

/** The sweep, and what its file says that does not go with this calibration. */
function readRaw(path: string, calibration: Calibration): { raw: Network; doubts: string[]; isRaw: boolean } {
  const text = readText(path);
  const raw = parseBlock(text, path, { allowNonFinite: true, warn }).network;
  const doubts = about(path, () => referenceWarnings(calibration, raw));
  const isRaw = !saysCorrected(text);
  return { raw, isRaw, doubts: [...correctionWarnings(calibration, !isRaw), ...doubts] };
}

/** Names the file in whatever `work` refuses. */
function about<Result>(file: string, work: () => Result): Result {
  try {
    return work();
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
    throw new InputError(error.problems.map((problem) => ({ ...problem, at: { file } })));
  }
}

/** What the result lacks: entries left raw, and points without a value. */
function describeGaps(calibration: Calibration, { ports, s, frequencies }: Network): string[] {
  const corrected = correctedEntries(calibration).map(nameOf);
  const raw = allEntries(ports)
    .map(nameOf)
    .filter((name) => !corrected.includes(name));
  const width = s.length / frequencies.length;
  const empty = new Set<number>();
  for (let at = 0; at < s.length; at++) if (!Number.isFinite(s[at])) empty.add(Math.floor(at / width));
  return [
    ...(raw.length > 0 ? [`left raw: ${raw.join(', ')}`] : []),
    ...(empty.size > 0 ? [`the sweep has no value at ${plural(empty.size, 'point')}`] : []),
  ];
}
