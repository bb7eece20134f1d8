import { plural } from '../../base/format.js';
import type { Source } from '../../bench/bench.js';
import type { IndexedRun } from '../lot/lot.js';
import { offsetOf, type Offset } from '../offset.js';
import type { ComparedBy, PairedCheck } from './pairs.js';

/** With fewer, their scatter says too little about the next unit's. */
export const FEWEST_UNITS = 5;

const COPIED = 'every reading is the same to the last digit, so both replays read the same data';

/** The paired readings of a lot. */
export interface Study {
  readonly lot: string;
  readonly by: ComparedBy;
  readonly reference: string;
  readonly source: Source;
  readonly runs: readonly IndexedRun[];
  readonly candidates: readonly { readonly name: string; readonly checks: readonly PairedCheck[] }[];
  /** Each of these keeps every candidate from qualifying. */
  readonly damage: readonly string[];
  readonly remarks: readonly string[];
}

export interface CorrelatedCheck extends PairedCheck {
  readonly offset?: Offset;
  /** The largest offset that is allowed, either way. */
  readonly limit?: number;
  /** `unproven`: the data neither shows that it is within its limit, nor that it is beyond. */
  readonly outcome: 'within' | 'beyond' | 'unproven' | 'no limit';
}

export interface Candidate {
  readonly name: string;
  readonly checks: readonly CorrelatedCheck[];
  readonly qualified: boolean;
}

export interface Correlation extends Omit<Study, 'candidates'> {
  readonly candidates: readonly Candidate[];
  readonly qualified: boolean;
}

export function correlate(study: Study, limitOf: (check: PairedCheck) => number | undefined): Correlation {
  const candidates = study.candidates.map(({ name, checks: paired }) => {
    const copied = study.source === 'replay' && isCopy(paired) ? [COPIED] : [];
    const checks = paired.map((check) =>
      judge({ ...check, objections: [...check.objections, ...copied] }, limitOf(check)),
    );
    const judged = checks.filter(({ outcome }) => outcome !== 'no limit');
    const isWithin = judged.length > 0 && judged.every(({ outcome }) => outcome === 'within');
    return { name, checks, qualified: isWithin && study.damage.length === 0 };
  });
  return { ...study, candidates, qualified: candidates.length > 0 && candidates.every(({ qualified }) => qualified) };
}

/** A replay can be given one set of files under two names. Two measurements never agree in every digit. */
function isCopy(checks: readonly PairedCheck[]): boolean {
  const pairs = checks.flatMap((check) => check.pairs);
  return pairs.length > 0 && pairs.every(({ difference }) => difference === 0);
}

/** The whole interval must lie within the limit, so scatter can never help a candidate. */
function judge(check: PairedCheck, limit: number | undefined): CorrelatedCheck {
  const count = check.pairs.length;
  const offset = count > 0 ? offsetOf(check.pairs.map(({ difference }) => difference)) : undefined;
  if (limit === undefined) return { ...check, offset, outcome: 'no limit' };
  const isFew = count < FEWEST_UNITS && (count > 0 || check.objections.length === 0);
  const few = isFew ? [`it has ${plural(count, 'unit')} measured in both, and needs ${FEWEST_UNITS}`] : [];
  const objections = [...check.objections, ...few];
  if (objections.length > 0) return { ...check, offset, limit, objections, outcome: 'unproven' };
  const { low, high } = offset!.interval!;
  if (low >= -limit && high <= limit) return { ...check, offset, limit, outcome: 'within' };
  if (low > limit || high < -limit) return { ...check, offset, limit, outcome: 'beyond' };
  return { ...check, offset, limit, objections: ['its interval reaches past the limit'], outcome: 'unproven' };
}
