import { fixtureCondition } from '../../conditions/table.js';
import type { Proves, RunHeader } from '../../records/record.js';
import type { LotTest } from './lot.js';

/** A setup test that put a calibration or a bench to the proof. */
export interface Proof {
  readonly header: RunHeader;
  readonly order: number;
  readonly time: string;
  readonly name: string;
  readonly proves: Proves;
  readonly passed: boolean;
  /** The digests of the calibrations that it used. */
  readonly calibrations: readonly string[];
}

export interface Proofs {
  /** In order. */
  readonly proofs: readonly Proof[];
  /** The digests of each run's calibrations, by the run's id. */
  readonly calibrationsByRun: ReadonlyMap<string, readonly string[]>;
}

/** Marks each attempt that was made between a proof that failed and the last time that it passed. */
export function placeHolds(attempts: readonly LotTest[], { proofs, calibrationsByRun }: Proofs): void {
  const failures = proofs.filter(({ passed }) => !passed);
  const spans = new Map<string, { failure: Proof; since: number }[]>();
  const spansOf = (header: RunHeader): { failure: Proof; since: number }[] =>
    failures
      .filter((failure) => speaksAgainst(failure, header, calibrationsByRun.get(header.id) ?? [], proofs))
      .map((failure) => ({ failure, since: lastGood(failure, header, proofs) }));
  for (const attempt of failures.length > 0 ? attempts : []) {
    const { header } = attempt.run;
    if (attempt.serial === undefined) continue;
    if (!spans.has(header.id)) spans.set(header.id, spansOf(header));
    const span = spans
      .get(header.id)!
      .find(({ failure, since }) => attempt.order > since && attempt.order < failure.order);
    if (!span) continue;
    const { name, time } = span.failure;
    attempt.hold ??= `"${name}" failed at ${time.slice(0, 16).replace('T', ' ')} UTC, and had not passed since this unit was tested.`;
  }
}

/** A fixture that has no name may be any. */
const isSameBench = (a: RunHeader, b: RunHeader): boolean =>
  a.source === b.source &&
  a.bench.name === b.bench.name &&
  (!a.fixture || !b.fixture || fixtureCondition(a.fixture).key === fixtureCondition(b.fixture).key);

const share = (a: readonly string[], b: readonly string[]): boolean => a.some((digest) => b.includes(digest));

function speaksAgainst(
  failure: Proof,
  run: RunHeader,
  calibrations: readonly string[],
  proofs: readonly Proof[],
): boolean {
  if (failure.header.id === run.id) return true;
  if (run.source === 'replay' || failure.proves === 'run' || !isSameBench(failure.header, run)) return false;
  if (share(failure.calibrations, calibrations)) return true;
  // A new calibration that was at fault, and was made again, says nothing about the units before it.
  const isMended = ({ header, name, passed, order, calibrations: used }: Proof): boolean =>
    header.id === failure.header.id &&
    name === failure.name &&
    passed &&
    order > failure.order &&
    !share(used, failure.calibrations);
  return failure.proves === 'bench' && !proofs.some(isMended);
}

function lastGood(failure: Proof, run: RunHeader, proofs: readonly Proof[]): number {
  const isOwn = failure.header.id === run.id;
  const isOfCalibration = failure.proves === 'calibration';
  const good = proofs.filter(
    ({ passed, order, proves, header, calibrations }) =>
      passed &&
      order < failure.order &&
      proves === failure.proves &&
      isSameBench(header, run) &&
      (isOwn ? header.id === run.id : !isOfCalibration || share(calibrations, failure.calibrations)),
  );
  const last =
    good.findLast(({ name }) => name === failure.name) ??
    good.findLast(({ header }) => header.id !== failure.header.id);
  // A golden unit that has never passed on this bench cannot say since when the bench is at fault.
  return last?.order ?? (isOwn || isOfCalibration ? -Infinity : Infinity);
}
