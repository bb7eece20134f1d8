import { plural } from '../../harness/base/format.js';
import type { IndexedRun, Lot } from '../../harness/statistics/lot/lot.js';
import { describeDecision, type Standing } from '../../harness/statistics/lot/standing.js';
import type { LotSummary } from '../../harness/statistics/lot/summary.js';

const SERIALS_TO_NAME = 10;
const DIFFERENCES_TO_NAME = 3;

const listed = (serials: readonly string[]): string =>
  serials.slice(0, SERIALS_TO_NAME).join(', ') + (serials.length > SERIALS_TO_NAME ? ' and more' : '');

/** What is wrong with the lot's records, in a few words that every export carries. */
export function markOf({
  runs,
  incomplete,
  unreadable,
}: Pick<Lot, 'runs' | 'incomplete' | 'unreadable'>): string | undefined {
  const isDamaged = runs.some(({ damaged }) => damaged) || incomplete.length > 0 || unreadable.length > 0;
  const marks = [
    isDamaged && 'DAMAGED: records are missing or damaged',
    runs.some(({ ending }) => !ending) && 'UNFINISHED: a run has not ended',
  ];
  return marks.filter(Boolean).join('; ') || undefined;
}

/** What a reader must know before trusting the yield. */
export function caveatsOf(summary: LotSummary): string[] {
  const {
    yield: { undecided, held },
    untested,
    barredElsewhere,
    lookAlikes,
    leftOut,
    runs,
    incomplete,
    unreadable,
    notable,
    differences,
    decisions,
    partOf,
  } = summary;
  const count = (holds: (run: IndexedRun) => unknown): number => runs.filter(holds).length;
  const [partial, open] = [count(({ header }) => header.partial), count(({ ending }) => !ending)];
  const damaged = new Set([...runs.filter((run) => run.damaged), ...incomplete]).size;
  const passedWith = (caveat: Standing['caveat']): string[] =>
    notable.filter((unit) => unit.caveat === caveat).map(({ serial }) => serial);
  const [byClock, uncompared] = [passedWith('clock'), passedWith('conditions')];
  const more = differences.length > DIFFERENCES_TO_NAME ? '; and more' : '';
  return [
    damaged > 0 && `Records are missing or damaged in ${plural(damaged, 'run')}, so these figures may leave units out.`,
    unreadable.length > 0 && `Records are missing or damaged in ${listed(unreadable)}, which may belong to this lot.`,
    held.length > 0 && `On hold until tested again: ${listed(held)}.`,
    undecided.length > 0 && `No verdict for ${plural(undecided.length, 'unit')}: ${listed(undecided)}.`,
    untested.length > 0 && `No run reached ${plural(untested.length, 'unit')}: ${listed(untested)}.`,
    barredElsewhere.length > 0 &&
      `Failed or on hold, but tested only under another sequence and so not in these figures: ${listed(barredElsewhere)}.`,
    lookAlikes.length > 0 &&
      `These look alike, but count as different units: ${listed(lookAlikes.map((serials) => serials.join(' and ')))}.`,
    byClock.length > 0 &&
      `Only the clocks say that the pass came after the failure, since neither run knew of the other: ${listed(byClock)}.`,
    differences.length > 0 &&
      `The units were not all tested alike: ${differences.slice(0, DIFFERENCES_TO_NAME).join('; ')}${more}.`,
    uncompared.length > 0 &&
      `A record of release 1 lacks bias, dwell and sweep, so these could not be compared for the retest of ${listed(uncompared)}.`,
    ...decisions.map((run) => `${listed(run.header.decision!.serials)}: ${describeDecision(run)}`),
    partial > 0 && `${plural(partial, 'run')} had only some steps, which can fail a unit but not pass it.`,
    open > 0 && `${plural(open, 'run')} had not ended: still going, or killed.`,
    partOf !== undefined && `This is one run of lot ${partOf}. Later runs may have changed how its units stand.`,
    ...leftOut.map(
      (group) => `Left out: ${plural(group.runs, 'run')} with --source ${group.source} --sequence "${group.sequence}".`,
    ),
  ].filter((caveat) => caveat !== false);
}
