import type { StandingName } from '../../records/record.js';
import { chartProportions, type ProportionChart } from '../control-chart.js';
import type { LotEvidence, LotTest } from './lot.js';
import { decides, hasFailed, isInDoubt, type Standing } from './standing.js';
import type { Unit } from './units.js';

const GROUPS = { smallest: 10, fewest: 5, usual: 25 };

export interface Counts {
  readonly firstPass: number;
  readonly final: number;
}

export interface Yield {
  /** The units that some attempt passed or failed, those on hold, and tests that left no trace. Yields are shares of these. */
  readonly judged: number;
  readonly passed: Counts;
  readonly retested: number;
  /** The units that have no standing verdict, and those on hold. */
  readonly undecided: readonly string[];
  readonly held: readonly string[];
}

export function yieldOf(units: readonly Unit[], evidence: LotEvidence): Yield {
  const count = (holds: (unit: Unit) => unknown): number => units.filter(holds).length;
  const standing = (state: StandingName): Unit[] => units.filter((unit) => unit.standing.state === state);
  const serialsOf = (state: StandingName): string[] => standing(state).map(({ final }) => final.serial!);
  const lost = evidence.incomplete.reduce((sum, run) => sum + (run.lost ?? 0), 0);
  // A pass whose record is damaged is no pass, and a failure's may have been lost with it.
  const isJudged = ({ first, standing: { state }, final }: Unit): boolean =>
    first !== undefined || state !== 'none' || final.run.damaged;
  return {
    judged: count(isJudged) + lost,
    passed: {
      firstPass: count(({ first }) => first && !hasFailed(first) && !isInDoubt(first, evidence)),
      final: standing('passed').length,
    },
    retested: count(({ attempts }) => attempts.length > 1 && wasRetested(attempts)),
    undecided: serialsOf('none'),
    held: serialsOf('hold'),
  };
}

/** A good unit that passes once in each of several fixtures or benches was correlated, and not retested. */
function wasRetested(attempts: readonly LotTest[]): boolean {
  const judged = attempts.filter((each) => decides(each) || each.hold);
  const places = new Set(judged.map(({ run: { header } }) => JSON.stringify([header.bench.name, header.fixture])));
  return judged.length > 1 && (places.size < judged.length || judged.some((each) => hasFailed(each) || each.hold));
}

/** How many failed units have each key, the most frequent first. */
export function tallyFailures<K>(
  units: readonly Unit[],
  keysOf: (failed: LotTest, standing?: Standing) => Iterable<K>,
): [K, Counts][] {
  const tally = new Map<K, Record<keyof Counts, number>>();
  const add = (keys: Iterable<K>, column: keyof Counts): void => {
    for (const key of keys) {
      if (!tally.has(key)) tally.set(key, { firstPass: 0, final: 0 });
      tally.get(key)![column]++;
    }
  };
  for (const { first, standing } of units) {
    if (first && hasFailed(first)) add(keysOf(first), 'firstPass');
    if (standing.state === 'failed') add(keysOf(standing.attempt, standing), 'final');
  }
  return [...tally].sort(([, a], [, b]) => b.firstPass - a.firstPass || b.final - a.final);
}

export function failedParameters({ parameterIds, failed }: LotTest): Set<number> {
  return new Set(failed.map((place) => parameterIds[place]));
}

/** First-pass failures in equal groups of consecutive units. The units after the last whole group are not in it. */
export function chartFailures(units: readonly Unit[]): ProportionChart | undefined {
  const judged = units.filter(({ first }) => first);
  const size = Math.max(GROUPS.smallest, Math.floor(judged.length / GROUPS.usual));
  const failures = Array.from(
    { length: Math.floor(judged.length / size) },
    (_, group) => judged.slice(group * size, (group + 1) * size).filter(({ first }) => hasFailed(first!)).length,
  );
  return failures.length >= GROUPS.fewest && failures.some(Boolean) ? chartProportions(failures, size) : undefined;
}
