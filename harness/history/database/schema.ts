import type { Kysely } from 'kysely';
import type { Verdict } from '../../base/verdict.js';
import type { Source } from '../../bench/bench.js';
import type { Reference } from '../../calibration/reference.js';
import type { StepReference } from '../../statistics/lot/lot.js';

// Times are ISO 8601 text in UTC. Columns that hold JSON are text, which both engines keep as it is.

export interface RunRow {
  id: string;
  /** The store that answers for the folder, and alone may take the run out again. */
  owner: string;
  host: string;
  folder: string;
  /** The state of the folder when the whole run was last read. Null until it has ended and nothing is amiss. */
  signature: string | null;
  started_at: string;
  source: Source;
  sequence: string;
  lot: string | null;
  header: string;
  ending: string | null;
  /** A RunDamage, or null for a run whose every test has its own record. */
  damage: string | null;
}

export interface RunDamage {
  readonly isDamaged: boolean;
  /** The positions of the tests that were pieced together from other files, and are read afresh each time. */
  readonly salvaged: readonly number[];
  readonly lost: number;
}

export interface TestRow {
  run_id: string;
  position: number;
  serial: string | null;
  verdict: Verdict;
  bin: string | null;
  started_at: string;
  packed: string;
  finished_at: string;
  title: string;
  attempt: number;
  error: string | null;
  folder: string;
  steps: string;
}

export interface ParameterRow {
  /** A digest of the definition, so that stations agree on it without asking each other. */
  id: number;
  step: string;
  quantity: string;
  definition: string;
}

export interface CheckRow {
  run_id: string;
  position: number;
  ordinal: number;
  parameter_id: number;
  subject: string;
  verdict: 'pass' | 'fail';
  worst: number | null;
  frequency: number | null;
  bias: string | null;
  min: number | null;
  max: number | null;
  margin: number | null;
  /** The keys of a check in result.json that are usually absent, such as `reason`. */
  remarks: string;
}

export interface Tables {
  schema_version: { version: number };
  runs: RunRow;
  tests: TestRow;
  parameters: ParameterRow;
  checks: CheckRow;
}

export type Database = Kysely<Tables>;

/** A calibration, as far as it can be told without its file. */
export interface CalibrationFacts {
  readonly name: string;
  readonly file: string;
  /** Of its error terms, by which it is known again when it is recalled or solved anew. */
  readonly digest: string;
  readonly method: string;
  readonly kit: string;
  readonly standards: readonly string[];
  readonly sweep: { readonly from: number; readonly to: number; readonly points: number };
  /** Rows that the first release indexed do not say. */
  readonly reference?: StepReference;
}

/** An item of `tests.steps`. */
export interface StepOutline {
  readonly type: string;
  readonly name: string;
  /** Those that it made, recalled or compared. */
  readonly calibrations: readonly CalibrationFacts[];
  readonly rememberedFrom?: string;
  readonly setsReference?: string;
  /** The files of the calibrations that corrected its sweeps. */
  readonly correctedBy: readonly string[];
  /** What those sweeps refer to. */
  readonly reference?: Reference;
  readonly sweeps: readonly string[];
}

/** Keeps a statement well within both engines' limits on its number of values. */
export function* batchesOf<T>(items: readonly T[], size = 200): Generator<T[]> {
  for (let start = 0; start < items.length; start += size) yield items.slice(start, start + size);
}
