import type { SourceLocation } from '../base/errors.js';
import type { Verdict } from '../base/verdict.js';
import type { BenchIdentity, Source } from '../bench/bench.js';
import type { BenchLimits, PowerPath } from '../bench/description.js';
import type { BiasReading, Device } from '../bench/device.js';
import type { UntrustedBand } from '../calibration/calibration.js';
import type { Reference } from '../calibration/reference.js';
import type { CheckOutcome } from '../checks/check.js';
import type { Condition, Conditions } from '../conditions/condition.js';
import type { Figure, Table } from './figure.js';

// Everything here is plain JSON. Paths are relative to the run folder, with forward slashes; times are ISO 8601.

/** Of the run folder: run.json, result.json, and each test's test.json and recordings.jsonl. */
export const RUN_FORMAT_VERSION = 1;

export interface LotDetails {
  readonly lot?: string;
  readonly operator?: string;
  readonly fixture?: string;
}

/** What a setup step's failure speaks against: the calibration that it used, the whole bench, or its own run. */
export type Proves = 'calibration' | 'bench' | 'run';

/** One step of the plan. */
export interface PlannedRecord {
  readonly name: string;
  readonly type: string;
  readonly kind: 'setup' | 'unit';
  readonly proves?: Proves;
  /** Of each of its results, beside those of the run. */
  readonly conditions: Conditions;
  /** Where each fixture has a kit of its own: that kit, by serial number, in place of the one in `conditions`. */
  readonly ownKits?: Readonly<Record<string, Condition>>;
}

/** Somebody's word on a unit, in place of a measurement. It is stored as a run with no tests. */
export interface Decision {
  readonly serials: readonly string[];
  readonly as: 'pass' | 'fail' | 'hold';
  readonly by: string;
  readonly reason: string;
  readonly order: number;
  /** The attempts and decisions that it was made in view of. It sets aside no others. */
  readonly inViewOf: readonly string[];
}

export type StandingName = 'passed' | 'failed' | 'hold' | 'none';

/** How a unit stands in its lot, where its last attempt does not say so. */
export interface StandingRecord {
  readonly serial: string;
  readonly standing: StandingName;
  readonly bin?: string;
  readonly reason?: string;
}

/** run.json: written before the first measurement. */
export interface RunHeader extends LotDetails {
  readonly version: number;
  /** Unique across stations. */
  readonly id: string;
  readonly productVersion: string;
  readonly startedAt: string;
  readonly source: Source;
  /** Of a replay: where the data came from in the first place, if that is known. */
  readonly replayOf?: { readonly id: string; readonly source: Source };
  readonly bench: BenchIdentity;
  readonly benchLimits: BenchLimits;
  readonly powerPath: PowerPath;
  readonly sequence: {
    readonly name: string;
    readonly file: string;
    readonly variables: Record<string, string>;
    readonly revision?: string;
    readonly description?: string;
  };
  /** Absent when the units are devices. */
  readonly unitType?: 'fixture';
  /** Release 1 did not record them. */
  readonly steps?: readonly PlannedRecord[];
  /** The flags with which it sets a baseline or a golden reference, in place of comparing with one. */
  readonly setsReferences?: readonly string[];
  readonly decision?: Decision;
  /** In place of `lot`: the lot whose units it measured for a correlation. It is no part of that lot. */
  readonly correlation?: string;
  /** `fingerprint` changes with anything in the kit that changes a calibration. */
  readonly kit?: { readonly name: string; readonly serial?: string; readonly fingerprint: string };
  readonly device?: Device;
  /** The copies of the files that the run was made from. */
  readonly inputs: readonly { readonly role: string; readonly original: string; readonly copy: string }[];
  /** Only some steps were chosen, so the run is no full pass. */
  readonly partial?: boolean;
}

export interface CheckResult extends CheckOutcome {
  readonly step: string;
  /** A standard's name, a serial number or a calibration's name. */
  readonly subject: string;
  /** Which attempt at the unit this is, from 1. */
  readonly attempt?: number;
  /** The standard took part in the calibration, so the check shows repeatability only. */
  readonly repeatabilityOnly?: boolean;
  /** It fails only because the device was powered down before it could be measured. */
  readonly notMeasured?: boolean;
}

/** What a calibration's results refer to, and where they cannot be trusted. */
export interface CalibrationSummary extends Reference {
  readonly name: string;
  readonly file: string;
  readonly method: string;
  readonly untrusted: readonly UntrustedBand[];
}

/** One subject at one bias point. With the files that it names, the step's checks can be drawn again. */
export interface ObservationRecord {
  readonly subject: string;
  readonly bias?: string;
  readonly reading?: BiasReading;
  /** What auxiliary instruments read, by names such as `plate.temperature`. */
  readonly values?: Readonly<Record<string, number>>;
  /** Touchstone files. */
  readonly raw?: string;
  readonly corrected?: string;
  readonly definition?: string;
  /** The calibration behind `corrected`: its name and its file. */
  readonly calibration?: { readonly name: string; readonly file: string };
  /** What `corrected` refers to. Runs of the first release do not say. */
  readonly reference?: Reference;
  /** The file of residual errors from which the uncertainty of `corrected` follows. */
  readonly residuals?: string;
  /** In its place under `uncertainty: statistical`: the file of the calibration's uncertainty budget. */
  readonly budget?: string;
  /** The same sweep under other calibrations: Touchstone files, by the calibration's name. */
  readonly overlays?: Readonly<Record<string, string>>;
  /** The files of those calibrations, by the same names. */
  readonly overlayCalibrations?: Readonly<Record<string, string>>;
}

export interface Note {
  readonly level: 'info' | 'warning' | 'diagnosis' | 'danger';
  readonly text: string;
}

export interface StepRecord {
  readonly type: string;
  readonly name: string;
  readonly at: SourceLocation;
  readonly startedAt: string;
  readonly finishedAt: string;
  readonly verdict: Verdict;
  readonly checks: readonly CheckResult[];
  readonly observations: readonly ObservationRecord[];
  /** The calibrations that the step made or compared: files, by name. */
  readonly calibrations: Readonly<Record<string, string>>;
  /** The same calibrations, in words. */
  readonly summaries?: readonly CalibrationSummary[];
  /** When the stored baseline, calibration or reference that the step built on was made, and that calibration's uncertainty. */
  readonly remembered?: { readonly madeAt: string; readonly residuals?: string; readonly budget?: string };
  /** It compared nothing, since it sets the reference. This says how far that is from the last one. */
  readonly setsReference?: string;
  readonly notes: readonly Note[];
  /** What cannot be drawn from the observations and calibrations alone. */
  readonly figures: readonly Figure[];
  readonly tables: readonly Table[];
  /** Further files for the report to attach. */
  readonly attachments: readonly string[];
}

/** One setup step, or one attempt at one unit: a Playwright test. */
export interface TestHeading {
  /** From 0, in the order of running. */
  readonly index: number;
  readonly kind: 'setup' | 'unit';
  readonly title: string;
  readonly at: SourceLocation;
  readonly serial?: string;
  /** From 1. A retest, or a setup step done again, is a new attempt; the last attempt counts. */
  readonly attempt: number;
  /** The `index` of the first attempt, when this is a later one. */
  readonly retestOf?: number;
  /** Its place in time, in ms: the clock's, but always after every test that its bench and its lot are known to have had. */
  readonly order?: number;
  /** Of a unit: which attempt this is in the whole lot, as far as the run could know. */
  readonly lotAttempt?: number;
  /** Of a replayed unit: why the recorded one was on hold. */
  readonly hold?: string;
}

/** tests/NNNNN-title/test.json: it appears whole, when the test has ended. */
export interface TestRecord extends TestHeading {
  readonly version: number;
  readonly folder: string;
  readonly startedAt: string;
  readonly finishedAt: string;
  readonly verdict: Verdict;
  /** What broke, with the verdicts `error` and `aborted`. */
  readonly error?: string;
  /** Of a unit: `pass`, or the bin of its first failed check. */
  readonly bin?: string;
  /** The part made no contact, so the checks say nothing about it. */
  readonly noContact?: boolean;
  readonly steps: readonly StepRecord[];
}

export interface TestSummary extends TestHeading {
  readonly folder: string;
  readonly verdict: Verdict;
  readonly bin?: string;
  readonly error?: string;
  /** It set its reference, and compared nothing. */
  readonly setsReference?: boolean;
  /** In result.json: how the unit stands, where this attempt's verdict does not say so. `bin` is then that standing's. */
  readonly standing?: StandingName;
  /** A later attempt stands in its place. */
  readonly superseded?: boolean;
}

/** How a run ended. */
export interface RunEnding {
  readonly finishedAt: string;
  readonly verdict: Verdict;
  /** What ended the run early, or broke outside any test. */
  readonly error?: string;
  /** Serial numbers that were asked for and never reached. */
  readonly untested: readonly string[];
  /** The run's units that stood otherwise than their last attempt says, when the run ended. */
  readonly standings?: readonly StandingRecord[];
}

/** ending.json: written last. */
export interface EndingRecord {
  readonly version: number;
  readonly ending: RunEnding;
  /** How many tests have a record, so that a lost one is noticed. */
  readonly tests: number;
}

/** result.json. `checks` holds those of the attempts that count; earlier attempts keep theirs in test.json. */
export interface RunResult extends RunHeader, RunEnding {
  readonly tests: readonly TestSummary[];
  readonly checks: readonly CheckResult[];
  readonly calibrations: readonly CalibrationSummary[];
}
