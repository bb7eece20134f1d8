// Pairs each unit's reading in one fixture or bench with its reading in another.
import { tidyName } from '../../base/names.js';
import { compareConditions } from '../../conditions/compare.js';
import { recordedConditions } from '../../conditions/table.js';
import { fingerprint } from '../../records/fingerprint.js';
import type { CheckResult, RunHeader } from '../../records/record.js';
import { isTrusted, type LotTest, type Parameter, type TestDetails } from '../lot/lot.js';

export const COMPARED_BY = ['fixture', 'bench'] as const;
export type ComparedBy = (typeof COMPARED_BY)[number];

/** Empty for a run that names no fixture. */
export const placeOf = ({ bench, fixture = '' }: RunHeader, by: ComparedBy): string =>
  tidyName(by === 'bench' ? bench.name : fixture);

export interface Pair {
  readonly serial: string;
  readonly reference: number;
  /** The candidate's reading less the reference's. */
  readonly difference: number;
}

export interface PairedCheck {
  readonly parameter: Parameter;
  readonly pairs: readonly Pair[];
  /** Why these pairs cannot qualify the candidate, however well they agree. */
  readonly objections: readonly string[];
  readonly remarks: readonly string[];
}

interface Reading {
  readonly header: RunHeader;
  readonly parameter: Parameter;
  readonly result: CheckResult;
}

/** Each unit's readings in order, by check. */
type Readings = Map<string, Map<string, Reading[]>>;

const SERIALS_TO_NAME = 5;

/** Both lists are in order, and hold only attempts that ran to their end and are not on hold. */
export function pairChecks(
  reference: readonly (LotTest & TestDetails)[],
  candidate: readonly (LotTest & TestDetails)[],
  parameters: ReadonlyMap<number, Parameter>,
  by: ComparedBy,
): PairedCheck[] {
  const [old, fresh] = [reference, candidate].map((tests) => readingsOf(tests, parameters));
  return [...new Set([...old.keys(), ...fresh.keys()])].map((key) => {
    const [was, now] = [old.get(key), fresh.get(key)];
    if (was && now) return pairUnits(was, now, by);
    const [[{ parameter }]] = (was ?? now)!.values();
    return {
      parameter,
      pairs: [],
      objections: [`only the ${was ? 'reference' : 'candidate'} checked it`],
      remarks: [],
    };
  });
}

function readingsOf(tests: readonly (LotTest & TestDetails)[], parameters: ReadonlyMap<number, Parameter>): Readings {
  const readings: Readings = new Map();
  const keys = new Map([...parameters].map(([id, parameter]) => [id, keyOf(parameter)]));
  for (const { serial, run, parameterIds, checks } of tests) {
    for (const [place, id] of parameterIds.entries()) {
      const units = readings.get(keys.get(id)!) ?? new Map<string, Reading[]>();
      const reading = { header: run.header, parameter: parameters.get(id)!, result: checks[place] };
      readings.set(keys.get(id)!, units.set(serial!, [...(units.get(serial!) ?? []), reading]));
    }
  }
  return readings;
}

/** A level limit only says whether the lowest or the highest value is read. Any other also says where. */
function keyOf({ step, check, basis }: Parameter): string {
  const limits = basis === 'margin' ? {} : { min: check.min !== undefined, max: check.max !== undefined };
  return fingerprint([step, { ...check, name: undefined, bin: undefined, guardBand: undefined, ...limits }]);
}

function pairUnits(was: Map<string, Reading[]>, now: Map<string, Reading[]>, by: ComparedBy): PairedCheck {
  const pairs: Pair[] = [];
  const [objections, remarks] = [new Set<string>(), new Set<string>()];
  const [unread, crossed]: string[][] = [[], []];
  let first: Reading | undefined;
  for (const [serial, readings] of now) {
    const fresh = readings.at(-1)!;
    const known = was.get(serial)?.filter(hasValue) ?? [];
    if (known.length === 0) continue;
    const old = known.findLast((each) => unlike(each, fresh, by).length === 0) ?? known.at(-1)!;
    const differences = unlike(old, fresh, by).map((words) => `in the reference ${words}`);
    // Offsets at two bias points are two offsets, and their mean is neither.
    first ??= fresh;
    if (differences.length === 0)
      differences.push(...unlike(first, fresh, by).map((words) => `for some units ${words}`));
    differences.forEach((words) => objections.add(words));
    if (differences.length > 0) continue;
    if (!old.header.steps || !fresh.header.steps) objections.add('a record of release 1 does not hold its conditions');
    otherMeans(old, fresh, by).forEach((words) => remarks.add(`in the reference ${words}`));
    const difference = hasValue(fresh) ? differenceOf(old, fresh) : undefined;
    if (difference !== undefined) pairs.push({ serial, reference: old.result.worst!, difference });
    else (hasValue(fresh) ? crossed : unread).push(serial);
  }
  if (unread.length > 0) objections.add(`the candidate gave no trusted value for ${listed(unread)}`);
  if (crossed.length > 0) remarks.add(`left out, since the two were nearest to opposite limits: ${listed(crossed)}`);
  const [[{ parameter }]] = now.values();
  return { parameter, pairs, objections: [...objections], remarks: [...remarks] };
}

const listed = (serials: readonly string[]): string =>
  serials.slice(0, SERIALS_TO_NAME).join(', ') + (serials.length > SERIALS_TO_NAME ? ' and more' : '');

const hasValue = ({ result }: Reading): boolean => result.worst !== null && isTrusted(result);

const conditionsOf = ({ header, parameter }: Reading): ReturnType<typeof recordedConditions> =>
  recordedConditions(header, parameter.step);

/** Two fixtures on two benches would leave open which of them gave the offset. */
function unlike(a: Reading, b: Reading, by: ComparedBy): readonly string[] {
  if (a.header === b.header) return [];
  const [had, wanted] = [conditionsOf(a), conditionsOf(b)];
  const bench = by === 'fixture' ? compareConditions('retest', had, { bench: wanted.bench }).differences : [];
  return [...compareConditions('correlation', had, wanted).differences, ...bench];
}

/** A fixture has its own standards, and a bench its own fixture, so these are part of what is compared. */
function otherMeans(a: Reading, b: Reading, by: ComparedBy): readonly string[] {
  const { method, kit, fixture } = conditionsOf(b);
  return compareConditions('retest', conditionsOf(a), { method, kit, fixture: by === 'bench' ? fixture : undefined })
    .differences;
}

/** Undefined when one value is the lowest of its band and the other the highest. */
function differenceOf({ result: was }: Reading, { result: now, parameter }: Reading): number | undefined {
  if (parameter.basis === 'value') {
    const difference = now.worst! - was.worst!;
    return parameter.units === 'deg' ? difference - 360 * Math.round(difference / 360) : difference;
  }
  // Under a mask the two values may lie at different frequencies, so only their distances from it compare.
  return sideOf(was) === sideOf(now) ? sideOf(now) * (now.margin! - was.margin!) : undefined;
}

/** 1 where the nearest limit is the lower one, and −1 where it is the upper. */
const sideOf = ({ worst, min, max }: CheckResult): number =>
  worst! - (min ?? -Infinity) <= (max ?? Infinity) - worst! ? 1 : -1;
