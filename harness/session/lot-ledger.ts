import { hostname } from 'node:os';
import { isDeepStrictEqual } from 'node:util';
import { likenessOf, Spellings, tidyName } from '../base/names.js';
import type { Gathered } from '../history/answers/lot.js';
import { ParameterIds } from '../history/indexing/samples.js';
import { orderOf, provedBy, wasJudged } from '../records/attempts.js';
import { readTests } from '../records/read.js';
import type { RunHeader, StandingRecord, TestHeading, TestRecord } from '../records/record.js';
import { placeHolds, type Proof } from '../statistics/lot/holds.js';
import type { IndexedRun, LotEvidence, LotTest } from '../statistics/lot/lot.js';
import { exceptionTo } from '../statistics/lot/standing.js';
import { bySerial, inOrder, latestUnit, type Unit } from '../statistics/lot/units.js';
import { yieldOf, type Yield } from '../statistics/lot/yield.js';

/** The units of a run's lot, as the history last had them and as the run goes on. */
export class LotLedger {
  private readonly run: IndexedRun;
  private readonly parameters = new ParameterIds();
  private readonly own: LotTest[] = [];
  private readonly proofs: Proof[] = [];
  private attempts = new Map<string, LotTest[]>();
  private readonly likenesses = new Map<string, string>();
  private readonly spellings = new Spellings();
  private readonly standings = new Map<string, Unit>();
  /** Release 1 had only the clock, which must not reorder one run's tests. */
  private ownLatest = 0;
  private evidence!: LotEvidence;

  /** `latest` is the highest order that the bench is known to have had. */
  constructor(
    readonly header: RunHeader,
    folder: string,
    known: readonly Gathered[] = [],
    private latest = 0,
  ) {
    this.run = { header, folder, damaged: false, host: hostname() };
    for (const test of readTests(folder)) this.note(test);
    this.takeIn(known);
  }

  /** Takes the rest of the lot from the history, in place of what was known of it. */
  takeIn(known: readonly Gathered[]): void {
    const { id, source } = this.run.header;
    const { attempts = [], evidence } = known.find((each) => each.evidence.source === source) ?? {};
    for (const [parameterId, parameter] of evidence?.parameters ?? []) this.parameters.byId.set(parameterId, parameter);
    const { decisions = [], incomplete = [] } = evidence ?? {};
    this.evidence = { source, parameters: this.parameters.byId, decisions, incomplete };
    const holds = new Map(attempts.filter(({ run }) => run.header.id === id).map(({ index, hold }) => [index, hold]));
    for (const attempt of this.own) attempt.hold ??= holds.get(attempt.index);
    for (const { order } of [...attempts, ...decisions.map(({ header }) => header.decision!)])
      this.latest = Math.max(this.latest, order);
    this.attempts = bySerial(inOrder([...attempts.filter(({ run }) => run.header.id !== id), ...this.own]));
    for (const serial of this.attempts.keys()) this.noteName(serial);
    this.standings.clear();
  }

  /** Where a test that is about to begin stands. */
  place({ serial }: TestHeading): Pick<TestHeading, 'order' | 'lotAttempt'> {
    this.latest = Math.max(Date.now(), this.latest + 1);
    const before = serial === undefined ? undefined : this.attemptsAt(serial);
    return {
      order: this.latest,
      lotAttempt: before && Math.max(before.length, ...before.map(({ lotAttempt = 0 }) => lotAttempt)) + 1,
    };
  }

  add(record: TestRecord): void {
    const attempt = this.note(record);
    if (!attempt) return;
    this.attempts.set(attempt.serial!, [...this.attemptsAt(attempt.serial!), attempt]);
    this.noteName(attempt.serial!);
    this.standings.delete(attempt.serial!);
  }

  attemptsAt(serial: string): readonly LotTest[] {
    return this.attempts.get(serial) ?? [];
  }

  /** A serial number as the lot has it already, if it differs from that only by blanks. */
  spelt(serial: string): string {
    return this.spellings.of(serial);
  }

  /** A unit of the lot whose serial number differs from this new one only by case or a blank between digits. */
  lookAlike(serial: string): string | undefined {
    if (this.attempts.has(serial)) return undefined;
    return this.likenesses.get(likenessOf(serial));
  }

  /** Undefined for one that this sequence has not tested in the lot. */
  unit(serial: string): Unit | undefined {
    const sequence = this.run.header.sequence.name;
    const attempts = this.attemptsAt(serial);
    if (!this.standings.has(serial) && attempts.some(({ run }) => run.header.sequence.name === sequence)) {
      this.standings.set(serial, latestUnit(attempts, this.evidence, sequence));
    }
    return this.standings.get(serial);
  }

  /** As `refplane lot` gives it. */
  yield(): Yield {
    return yieldOf(
      [...this.attempts.keys()].flatMap((serial) => this.unit(serial) ?? []),
      this.evidence,
    );
  }

  /** How a unit stands, if its last attempt in this run does not say so. */
  exception(serial: string): StandingRecord | undefined {
    const last = this.attemptsAt(serial).findLast(({ run }) => run === this.run);
    return last && exceptionTo(last, this.unit(serial)!.standing);
  }

  exceptions(): StandingRecord[] {
    return [...new Set(this.own.map(({ serial }) => serial!))].flatMap((serial) => this.exception(serial) ?? []);
  }

  /** Whether a verification, a golden unit or a drift check of this run has failed. */
  get hasFailedProof(): boolean {
    return this.proofs.some(({ passed }) => !passed);
  }

  private noteName(serial: string): void {
    this.spellings.add(serial);
    this.likenesses.set(likenessOf(serial), serial);
  }

  private note(record: TestRecord): LotTest | undefined {
    const { run } = this;
    const { index, serial, title, verdict, bin, lotAttempt, hold, steps, finishedAt: time } = record;
    const order = (this.ownLatest = Math.max(this.ownLatest + 0.001, orderOf(record)));
    this.latest = Math.max(this.latest, Math.ceil(order));
    if (serial !== undefined) {
      const { readings, ...samples } = this.parameters.samplesOf(record);
      const before = this.own.at(-1)?.parameterIds;
      // Tests with the same checks share one list, which keeps a large lot small.
      const parameterIds = isDeepStrictEqual(before, samples.parameterIds) ? before! : samples.parameterIds;
      const attempt = { run, index, serial: tidyName(serial), title, verdict, bin, order, lotAttempt, hold };
      this.own.push({ ...attempt, parameterIds, failed: samples.failed, readings: Float64Array.from(readings) });
      return this.own.at(-1);
    }
    const proves = steps.length > 0 ? provedBy(run.header, steps[0]) : undefined;
    if (!proves || !wasJudged(record)) return undefined;
    this.proofs.push({
      header: run.header,
      order,
      time,
      name: steps[0].name,
      proves,
      passed: verdict === 'pass',
      calibrations: [],
    });
    if (verdict === 'fail') {
      placeHolds(this.own, { proofs: this.proofs, calibrationsByRun: new Map() });
      this.standings.clear();
    }
    return undefined;
  }
}
