import { join } from 'node:path';
import { InputError } from '../../harness/base/errors.js';
import { plural } from '../../harness/base/format.js';
import { readNetwork } from '../../harness/files/read.js';
import { wasJudged } from '../../harness/records/attempts.js';
import { readHeader, readRecordings } from '../../harness/records/read.js';
import type { RunHeader, TestSummary } from '../../harness/records/record.js';
import { NOTHING_CONNECTED, targetKey, type Recording } from '../../harness/records/recording.js';
import { readAttempts } from '../../harness/records/result.js';
import { entryTrace, type Network, type SwitchTerms } from '../../harness/rf/network.js';
import type { Archive, RecordedReading } from './recorded-reading.js';

export interface FolderArchive extends Archive {
  readonly header: RunHeader;
  readonly tests: readonly TestSummary[];
}

type TakesByTarget = ReadonlyMap<string | undefined, RecordedReading[]>;

/** An earlier run. Only one unit's recordings are in memory at a time. */
export function folderArchive(folder: string): FolderArchive {
  const header = readHeader(folder);
  const tests = readAttempts(folder).all();
  const setup = takesIn(
    folder,
    tests.filter(({ kind }) => kind === 'setup'),
  );
  const attemptsBySerial = new Map<string, TestSummary[]>();
  for (const test of tests) {
    if (test.serial !== undefined)
      attemptsBySerial.set(test.serial, [...(attemptsBySerial.get(test.serial) ?? []), test]);
  }

  let loaded: { test: TestSummary; takes: TakesByTarget } | undefined;
  const unitTakes = (serial: string, attempt: number): TakesByTarget | undefined => {
    const all = attemptsBySerial.get(serial) ?? [];
    const judged = all.filter(wasJudged);
    const test = judged.at(attempt - 1) ?? judged.at(-1) ?? all.at(-1);
    if (test && loaded?.test !== test) loaded = { test, takes: takesIn(folder, [test]) };
    return test && loaded?.takes;
  };

  // A fixture that is calibrated with no first tier has the switch terms in its own test.
  const first =
    header.unitType === 'fixture' ? tests.find((test) => test.kind === 'unit' && wasJudged(test)) : undefined;
  const early = [...setup.values(), ...takesIn(folder, first ? [first] : []).values()];

  return {
    header,
    tests,
    path: folder,
    identity: { ...header.bench, source: 'replay' },
    limits: header.benchLimits,
    powerPath: header.powerPath,
    stoppedAfter:
      attemptsBySerial.size === 0 && tests.at(-1)?.verdict === 'fail'
        ? tests.filter(({ superseded }) => !superseded).length
        : undefined,
    hasSwitchTerms: early.flat().some(({ kind }) => kind === 'switch-terms'),
    readingsOf: (target, unit) =>
      (unit ? unitTakes(unit.serial, unit.attempt) : setup)?.get(target ? targetKey(target) : NOTHING_CONNECTED) ?? [],
    contents: (kind) => (kind === 'device' ? [...attemptsBySerial.keys()] : standardNames(setup)),
  };
}

function standardNames(setup: TakesByTarget): string[] {
  const lists = [...setup.keys()].flatMap((key) => /^\[.*\]/.exec(key ?? '') ?? []);
  return [...new Set(lists.flatMap((list) => JSON.parse(list) as (string | null)[]))].filter((name) => name !== null);
}

function takesIn(folder: string, tests: readonly TestSummary[]): TakesByTarget {
  const takes = new Map<string | undefined, RecordedReading[]>();
  for (const test of tests) {
    for (const recording of readRecordings(folder, test.folder)?.recordings ?? []) {
      if (recording.kind === 'monitor' || recording.kind === 'check') continue;
      takes.set(recording.target, [...(takes.get(recording.target) ?? []), takeOf(folder, recording, test.index)]);
    }
  }
  return takes;
}

function takeOf(folder: string, recording: Exclude<Recording, { kind: 'check' }>, test: number): RecordedReading {
  switch (recording.kind) {
    case 'sweep':
      return { ...recording, test, kind: 'sweep', load: () => readSweep(folder, recording) };
    case 'switch-terms':
      return { ...recording, test, kind: 'switch-terms', load: () => asSwitchTerms(readSweep(folder, recording)) };
    case 'waves': {
      const { frequencies, a1, b1, a2, b2 } = recording.waves;
      // JSON writes a wave that was not measured as null.
      const trace = (values: readonly (number | null)[]): Float64Array =>
        Float64Array.from(values, (each) => each ?? NaN);
      const waves = { frequencies: trace(frequencies), a1: trace(a1), b1: trace(b1), a2: trace(a2), b2: trace(b2) };
      return { ...recording, test, waves };
    }
    default:
      return { ...recording, test };
  }
}

/** Touchstone 1 does not count its points, so only the record shows that a file was cut between two lines. */
function readSweep(folder: string, { file, settings }: Extract<Recording, { file: string }>): Network {
  const path = join(folder, file);
  const network = readNetwork(path, { allowNonFinite: true });
  const measured = settings.segments.reduce((sum, { points }) => sum + points, 0);
  if (network.frequencies.length === measured) return network;
  throw new InputError({
    at: { file: path },
    cause: `This sweep is damaged: it has ${plural(network.frequencies.length, 'point')} of the ${measured} measured.`,
    remedy: 'Copy the run folder again.',
  });
}

function asSwitchTerms(network: Network): SwitchTerms {
  return { frequencies: network.frequencies, forward: entryTrace(network, 1, 0), reverse: entryTrace(network, 0, 1) };
}
