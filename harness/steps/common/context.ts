import type { ValueSetting } from '../../bench/auxiliary.js';
import type { Bench } from '../../bench/bench.js';
import type { AbsoluteCalibration } from '../../calibration/absolute/waves.js';
import type { UncertaintyBudget } from '../../calibration/budget/budget.js';
import type { Calibration, CalibrationRequest } from '../../calibration/calibration.js';
import type { Residuals } from '../../calibration/quality/uncertainty.js';
import type { Measurement } from '../../kit/connection.js';
import type { StepEvent } from '../../records/events.js';
import type { BenchSetting } from '../../roles/call-recorder.js';
import type { Plan } from '../../sequence/plan.js';
import type { StoredReferences } from '../../store/stored-references.js';
import type { KeptSweeps } from './kept-sweeps.js';

export interface Question {
  readonly text: string;
  /** The path of a picture to show with it. */
  readonly picture?: string;
  /** The possible answers, the first being the default. Without them the question is only confirmed. */
  readonly choices?: readonly string[];
}

/** The person at the bench, through the terminal or the station page. */
export interface Operator {
  /** Gives one of the choices, or an empty string. It rejects with the signal's reason, or with Aborted. */
  ask(question: Question, signal: AbortSignal): Promise<string>;
}

/** A calibration that later steps can name, with what the run has learnt about it. */
export interface KnownCalibration {
  readonly calibration: Calibration;
  /** What it was solved from, when that happened in this run. */
  readonly request?: CalibrationRequest;
  readonly firstTier?: Calibration;
  /** Its plane is at the cable ends, outside the fixture. */
  readonly outer: boolean;
  /** The latest raw sweep of each verified standard. */
  readonly verified: Map<string, Measurement>;
  residuals?: Residuals;
  /** Only under `uncertainty: statistical`. */
  budget?: UncertaintyBudget;
}

/** What the steps of one run share. */
export interface RunState {
  readonly calibrations: Map<string, KnownCalibration>;
  /** By the name of the step that made each. */
  absolute?: Map<string, AbsoluteCalibration>;
  readonly sweeps: KeptSweeps;
  /** The steps that a resumed run did from its recorded readings. */
  readonly restored: Set<string>;
  /** What this run last set each auxiliary value to. */
  readonly settings: Map<string, ValueSetting>;
  /** The standards that the last diagnosis would have measured again. */
  suspects: readonly string[];
}

/** All that a step may use. */
export interface StepContext {
  readonly plan: Plan;
  /** Whatever is read from it is announced, and so recorded, before the step sees it. */
  readonly bench: Bench;
  readonly setting: Readonly<BenchSetting>;
  readonly state: RunState;
  readonly stored: StoredReferences;
  readonly operator?: Operator;
  readonly signal: AbortSignal;
  /** Of the unit under test, with the attempt's number. */
  readonly unit?: { readonly serial: string; readonly attempt: number };
  readonly emit: (event: StepEvent) => void;
}

export function knownCalibration({ state }: Pick<StepContext, 'state'>, name: string): KnownCalibration {
  const known = state.calibrations.get(name);
  if (!known) throw new Error(`The calibration "${name}" has not been made`);
  return known;
}
