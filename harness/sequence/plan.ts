import type { Problem, SourceLocation } from '../base/errors.js';
import type { ValueSetting } from '../bench/auxiliary.js';
import type { Device } from '../bench/device.js';
import type { Sweep } from '../bench/instruments.js';
import type { CalibrationOptions, PlaneChange } from '../calibration/calibration.js';
import type { Connection } from '../kit/connection.js';
import type { Kit } from '../kit/kit.js';

/** What every step has. Each type adds its own fields, in its folder under `steps`. */
export interface Step {
  /** Its key in the sequence. */
  readonly type: string;
  /** As written, or made from what the step does. Unique within a sequence. */
  readonly name: string;
  readonly tags: readonly string[];
  readonly at: SourceLocation;
  /** What earlier steps have set auxiliary values to. Absent for a step on which they have no bearing. */
  readonly settings?: readonly SettingInForce[];
}

export interface SettingInForce extends ValueSetting {
  /** The name of the step that sets it. */
  readonly step: string;
}

/** A step that provides a calibration under its own name, with how that calibration is made. */
export interface CalibrationStep extends Step {
  readonly method: string;
  /** The sequence's kit, unless the step names another. */
  readonly kit: Kit;
  /** A sliding load stands here once for each position. */
  readonly standards: readonly Connection[];
  readonly sweep: Sweep;
  readonly ports: number;
  readonly options: CalibrationOptions;
  /** False leaves the switch terms out, even where the analyser can measure them. */
  readonly switchTerms: boolean;
  /** The earlier calibration that this one is the second tier of. */
  readonly firstTier?: string;
  readonly plane?: PlaneChange;
  /** Also store the result in the analyser, under the calibration's name. */
  readonly upload: boolean;
}

/** A validated, frozen sequence, in SI units. Every name in it refers to something that exists. */
export interface Plan {
  readonly name: string;
  /** The sequence's absolute path. */
  readonly file: string;
  /** It was called by the name of a shipped sequence, so its bench may default to the simulator. */
  readonly shipped: boolean;
  /** Absent when no step uses the analyser. */
  readonly kit?: Kit;
  readonly device?: Device;
  readonly setup: readonly Step[];
  readonly unit: readonly Step[];
  /** Absent when the units are devices. */
  readonly unitType?: 'fixture';
  /** Present when `$serial` names a kit. `unit` then stands for all, and `planFor` gives one fixture's own steps. */
  readonly ownKits?: OwnKits;
  /** Where the `unit` list starts. */
  readonly unitAt?: SourceLocation;
  /** This many failed units in a row pause the lot. */
  readonly pauseAfterFailures?: number;
  /** Absent for the worst-case method. */
  readonly uncertainty?: 'statistical';
  readonly revision?: string;
  readonly description?: string;
  /** A regular expression that a whole serial number must match. */
  readonly serialPattern?: string;
  /** How often one unit may be judged in a lot. */
  readonly maxAttempts?: number;
  /** A unit's first failed step ends its test. */
  readonly stopOnFailure?: boolean;
  readonly variables: Readonly<Record<string, string>>;
  /** Every file that the plan was made from, as it was read. */
  readonly sources: readonly SourceFile[];
  readonly warnings: readonly Problem[];
}

export interface OwnKits {
  /** Where a fixture's kits are, with `$serial` in each. */
  readonly paths: readonly string[];
  /** By serial number: the unit steps with that fixture's kits, or the first mistake in them. */
  readonly fixtures: ReadonlyMap<string, { readonly steps?: readonly Step[]; readonly mistake?: Problem }>;
}

export interface SourceFile {
  readonly role: 'sequence' | 'include' | 'kit' | 'data';
  readonly path: string;
  readonly bytes: Uint8Array;
}

export const calibrationSteps = ({
  setup,
  unit = [],
}: Pick<Plan, 'setup'> & Partial<Pick<Plan, 'unit'>>): CalibrationStep[] =>
  [...setup, ...unit].filter((step): step is CalibrationStep => 'method' in step);

/** The plan with one fixture's own kits in its unit steps. */
export function planFor(plan: Plan, serial: string | undefined): Plan {
  const own = serial === undefined ? undefined : plan.ownKits?.fixtures.get(serial)?.steps;
  return own ? { ...plan, unit: own.filter(({ name }) => plan.unit.some((step) => step.name === name)) } : plan;
}
