import { wasJudged } from '../../harness/records/attempts.js';
import type { CheckResult, RunHeader, StandingName } from '../../harness/records/record.js';
import { isTrusted, type DetailedTest, type Lot } from '../../harness/statistics/lot/lot.js';
import { decides, failingBin, hasFailed, HOLD_BIN } from '../../harness/statistics/lot/standing.js';
import { unitsOf } from '../../harness/statistics/lot/units.js';
import { markOf } from '../lot/caveats.js';
import { nameOf, revisionsOf, stampOfLot } from '../lot/tables.js';
import { placesIn, shownOutcome, type Place } from './export.js';
import { referenceLines } from './references.js';
import { b1, c1, cn, r4, record, time, u1, u2, u4 } from './stdf-records.js';

const [LITTLE_ENDIAN, STDF_VERSION] = [2, 4];
/** Head and site. Head 255 marks a summary over all sites. */
const [ONE_SITE, ALL_SITES] = [u1(1, 1), u1(255, 0)];
/** The values that stand for "none". */
const NO = { burnIn: 0xffff, coordinate: 0x8000, count: 0xffffffff };

interface Bin {
  readonly number: number;
  readonly name: string;
  readonly passFail: 'P' | 'F' | ' ';
  count: number;
}

interface Synopsis {
  readonly number: number;
  readonly step: string;
  executed: number;
  failed: number;
}

/** Each attempt at a unit is a part, and each of its checks a parametric test. The setup is left out. */
export async function* stdfExport(lot: Lot, tests: AsyncIterable<DetailedTest>): AsyncGenerator<Uint8Array> {
  const placeOf = placesIn(lot);
  const bins = new Bins(lot);
  const synopses = new Map<string, Synopsis>();
  let stated = '';
  let finishedAt = lot.runs.at(-1)!.header.startedAt;
  yield record('FAR', u1(LITTLE_ENDIAN, STDF_VERSION));
  yield masterInformation(lot);
  for await (const test of tests) {
    if (test.finishedAt > finishedAt) finishedAt = test.finishedAt;
    if (test.serial === undefined) continue;
    const place = placeOf(test);
    // Readers take a part's last record for its verdict, so an attempt that changed nothing must not follow it.
    if (place.followsFinal) continue;
    const bin = bins.of(shownOutcome(test, place, lot));
    if (place.counts) bin.count++;
    const results = test.checks.map((result) => parametricTest(result, noteIn(synopses, result)));
    const references = referenceLines(test);
    if (references.length > 0 && references.join() !== stated) {
      stated = references.join();
      yield Buffer.concat(references.map((text) => record('DTR', cn(text))));
    }
    yield Buffer.concat([record('PIR', ONE_SITE), ...results, partResult(test, place, bin)]);
  }
  for (const [name, { number, step, executed, failed }] of synopses) {
    yield record('TSR', ALL_SITES, c1('P'), u4(number, executed, failed, NO.count), cn(name, step));
  }
  yield* bins.records();
  yield partCount(lot);
  yield record('MRR', time(finishedAt));
}

function masterInformation(lot: Lot): Buffer {
  const headers = lot.runs.map(({ header }) => header);
  const all = (pick: (header: RunHeader) => string | undefined): string =>
    [...new Set(headers.map(pick))].filter(Boolean).join(', ');
  const [started, stamp] = [time(headers[0].startedAt), stampOfLot(lot)];
  return record(
    'MIR',
    ...[started, started, u1(1)],
    // The mode is production or development; nothing is said of retesting, protection or the command mode.
    ...[c1(stamp ? 'D  ' : 'P  '), u2(NO.burnIn), c1(' ')],
    // Lot, part type, node, tester type, job, job revision and sublot.
    cn(
      lot.name,
      all(({ device }) => device?.part),
      all(({ bench }) => bench.name),
      'refplane',
      lot.sequence,
      revisionsOf(lot.runs),
      '',
    ),
    // Operator, software and its version, test code, temperature and free text.
    cn(
      all(({ operator }) => operator),
      'refplane',
      all(({ productVersion }) => productVersion),
      '',
      '',
      [stamp, markOf(lot)].filter(Boolean).join('; '),
    ),
  );
}

/** Counts the result, and gives its test's number. */
function noteIn(synopses: Map<string, Synopsis>, result: CheckResult): number {
  const name = nameOf(result);
  const synopsis = synopses.get(name) ?? { number: synopses.size + 1, step: result.step, executed: 0, failed: 0 };
  synopses.set(name, synopsis);
  if (!result.notMeasured) synopsis.executed++;
  if (!result.notMeasured && result.verdict === 'fail') synopsis.failed++;
  return synopsis.number;
}

/** Every record carries its own limits, because a mask's differ from part to part. */
function parametricTest(result: CheckResult, number: number): Buffer {
  const { worst, min, max, verdict, notMeasured, units } = result;
  const [isHigh, isLow] = [worst !== null && worst > (max ?? Infinity), worst !== null && worst < (min ?? -Infinity)];
  return record(
    'PTR',
    u4(number),
    ONE_SITE,
    // No valid result, unreliable, not executed, failed.
    b1({ 1: worst === null, 2: worst !== null && !isTrusted(result), 4: notMeasured, 7: verdict === 'fail' }),
    // Too high, too low, and a result equal to either limit passes.
    notMeasured ? u1(0) : b1({ 3: isHigh, 4: isLow, 6: true, 7: true }),
    r4(worst ?? 0),
    cn(nameOf(result), ''),
    // A reserved bit, no specification limits, and which test limits are absent.
    b1({ 1: true, 2: true, 3: true, 6: min === null, 7: max === null }),
    // Nothing is scaled.
    u1(0, 0, 0),
    r4(min ?? 0, max ?? 0),
    cn(units),
  );
}

function partResult(test: DetailedTest, { attempt }: Place, bin: Bin): Buffer {
  return record(
    'PRR',
    ONE_SITE,
    // Supersedes the part with the same id, ended abnormally, did not pass, has no verdict.
    b1({ 0: attempt > 1, 2: !wasJudged(test), 3: bin.passFail !== 'P', 4: bin.passFail === ' ' }),
    u2(
      test.checks.filter(({ notMeasured }) => !notMeasured).length,
      bin.number,
      bin.number,
      NO.coordinate,
      NO.coordinate,
    ),
    u4(Math.max(0, Date.parse(test.finishedAt) - Date.parse(test.startedAt))),
    cn(test.serial),
  );
}

function partCount(lot: Lot): Buffer {
  const units = [...unitsOf(lot).values()];
  const retested = units.filter(({ attempts, final }) => final !== attempts[0]).length;
  const aborted = units.filter(({ final }) => !wasJudged(final)).length;
  const good = units.filter(({ standing }) => standing.state === 'passed').length;
  return record('PCR', ALL_SITES, u4(units.length, retested, aborted, good, NO.count));
}

/** Bin 0 has no verdict and bin 1 passes. Failing bins follow, in the order of their names, and then the units on hold. */
class Bins {
  private readonly undecided: Bin = { number: 0, name: 'no verdict', passFail: ' ', count: 0 };
  private readonly pass: Bin = { number: 1, name: 'pass', passFail: 'P', count: 0 };
  private readonly others: readonly Bin[];

  constructor(lot: Lot) {
    const standings = [...unitsOf(lot).values()].map(({ standing }) => standing);
    const attempts = lot.tests.filter(({ serial }) => serial !== undefined);
    const names = new Set([
      ...attempts
        .filter((attempt) => decides(attempt) && hasFailed(attempt))
        .map((attempt) => failingBin(attempt, lot)),
      ...standings.filter(({ state }) => state === 'failed').map(({ bin }) => bin!),
    ]);
    const isAnyHeld = attempts.some(({ hold }) => hold) || standings.some(({ state }) => state === 'hold');
    const bins = [
      ...[...names].sort().map((name) => [name, 'F'] as const),
      ...(isAnyHeld ? [[HOLD_BIN, ' '] as const] : []),
    ];
    this.others = bins.map(([name, passFail], index) => ({ number: index + 2, name, passFail, count: 0 }));
  }

  of({ state, bin }: { state: StandingName; bin?: string }): Bin {
    if (state === 'none') return this.undecided;
    if (state === 'passed') return this.pass;
    return this.others.find(({ name, passFail }) => name === bin && (passFail === 'F') === (state === 'failed'))!;
  }

  records(): Buffer[] {
    return (['HBR', 'SBR'] as const).flatMap((type) =>
      [this.undecided, this.pass, ...this.others].map(({ number, count, passFail, name }) =>
        record(type, ALL_SITES, u2(number), u4(count), c1(passFail), cn(name)),
      ),
    );
  }
}
