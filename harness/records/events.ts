import type { Verdict } from '../base/verdict.js';
import type { BenchEvent, Target } from '../bench/bench.js';
import type { BiasPoint, BiasReading } from '../bench/device.js';
import type { Sweep, Waves } from '../bench/instruments.js';
import type { UncertaintyBudget } from '../calibration/budget/budget.js';
import type { Calibration } from '../calibration/calibration.js';
import type { Residuals } from '../calibration/quality/uncertainty.js';
import type { Check, Observation } from '../checks/check.js';
import type { Network, SwitchTerms } from '../rf/network.js';
import type { Step } from '../sequence/plan.js';
import type { Figure, Table } from './figure.js';
import type { CheckResult, Note, RunEnding, TestHeading } from './record.js';
import type { Circumstances, Reading } from './recording.js';

/** What one drift check found: the largest bounds over the trusted frequencies. It is plain JSON. */
export interface DriftNight {
  readonly time: string;
  readonly bound: number;
  /** For each port alone. */
  readonly ports: readonly number[];
  /** Whether the drift checks passed. Once the run has ended, it stands for the whole setup. */
  readonly passed?: boolean;
}

/** Something that an instrument said, untouched. */
export type RawData =
  | Reading
  | { readonly kind: 'sweep'; readonly network: Network; readonly sweep: Sweep }
  | { readonly kind: 'switch-terms'; readonly terms: SwitchTerms; readonly sweep: Sweep }
  | { readonly kind: 'waves'; readonly waves: Waves };

/** One subject at one bias point, corrected and ready to be judged. */
export interface Observed {
  readonly type: 'observed';
  readonly subject: string;
  readonly observation: Observation;
  /** The checks that will be made of it, for a live plot. */
  readonly checks: readonly Check[];
  readonly reading?: BiasReading;
  readonly raw?: Network;
  readonly calibration?: string;
  /** That calibration and each overlay's, by name, at the plane and the frequencies of this sweep. */
  readonly applied?: Readonly<Record<string, Calibration>>;
  readonly residuals?: Residuals;
  readonly budget?: UncertaintyBudget;
  readonly overlays?: Readonly<Record<string, Network>>;
}

/** What happens within a step. */
export type StepEvent =
  | { readonly type: 'connecting'; readonly target: Target }
  | { readonly type: 'biasing'; readonly point: BiasPoint }
  /** `label` says for people what `circumstances` says for a replay. */
  | { readonly type: 'measured'; readonly data: RawData; readonly circumstances: Circumstances; readonly label: string }
  | { readonly type: 'calibration'; readonly name: string; readonly calibration: Calibration }
  /** A verification has passed, and has told this much of the calibration's residual errors. */
  | {
      readonly type: 'verified';
      readonly name: string;
      readonly residuals?: Residuals;
      readonly budget?: UncertaintyBudget;
    }
  /** The step builds on something that was made then: a baseline, a calibration or a reference. */
  | {
      readonly type: 'remembered';
      readonly madeAt: string;
      readonly residuals?: Residuals;
      readonly budget?: UncertaintyBudget;
    }
  | { readonly type: 'drifted'; readonly night: DriftNight; readonly limit: number }
  /** The step sets its reference, so these checks could not fail and are left out. */
  | { readonly type: 'setting-reference'; readonly unjudged: readonly Check[]; readonly text: string }
  | Observed
  | { readonly type: 'checked'; readonly result: CheckResult }
  | { readonly type: 'note'; readonly note: Note }
  | { readonly type: 'figure'; readonly figure: Figure }
  | { readonly type: 'table'; readonly table: Table }
  | { readonly type: 'attachment'; readonly name: string; readonly ending: string; readonly content: string };

export interface TestOutcome extends TestHeading {
  readonly verdict: Verdict;
  readonly error?: string;
  readonly bin?: string;
  readonly noContact?: boolean;
}

/** All that a run says, in order. Each subscriber has dealt with an event before the step goes on. */
export type RunEvent =
  | { readonly type: 'test-started'; readonly test: TestHeading }
  | { readonly type: 'step-started'; readonly step: Step }
  | StepEvent
  | BenchEvent
  | { readonly type: 'step-finished'; readonly verdict: Verdict; readonly error?: string }
  /** The bench is safe by now, unless the verdict is `error`. */
  | { readonly type: 'test-finished'; readonly test: TestOutcome }
  | { readonly type: 'run-finished'; readonly ending: RunEnding };
