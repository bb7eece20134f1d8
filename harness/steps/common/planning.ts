import { suggestName } from '../../base/suggest.js';
import type { Device } from '../../bench/device.js';
import type { Sweep } from '../../bench/instruments.js';
import { connectionKey, standardsIn, type Connection } from '../../kit/connection.js';
import { isTwoPort, type Kit, type Standard } from '../../kit/kit.js';
import { calibrationSteps, type CalibrationStep, type Step } from '../../sequence/plan.js';
import type { Field } from '../../sequence/yaml/field.js';
import { attempt, needed } from '../../sequence/yaml/reading.js';

/** `fixture` is the list `unit` of a sequence whose units are fixtures. */
export type Section = 'setup' | 'unit' | 'fixture';

/** What later steps know of a calibration before it is solved. */
export interface PlannedCalibration {
  readonly name: string;
  readonly method: string;
  readonly kit: Kit;
  readonly standards: readonly Connection[];
  readonly sweep: Sweep;
  /** Of the raw sweep. */
  readonly ports: number;
  readonly switchTerms: boolean;
  readonly firstTier?: string;
}

/** What later steps know of an absolute calibration. */
export interface PlannedPower {
  readonly name: string;
  readonly sweep: Sweep;
  readonly frequencies: readonly number[];
  readonly harmonics: number;
}

interface Defined {
  /** Undefined when its step has a mistake. */
  readonly calibration?: PlannedCalibration;
  /** Each standard that has verified it so far. */
  readonly verifiedWith: Set<Standard>;
  readonly section: Section;
  /** It comes from the store, with what its verification found. */
  isStored?: boolean;
}

/** What the sequence gives at its top. Each throws Reported if it has a mistake, and is undefined if it is left out. */
interface Defaults {
  kit(): Kit | undefined;
  sweep(): Sweep | undefined;
  device(): Device | undefined;
  isStatistical(): boolean;
}

/** The frequencies of a step that verifies a calibration with a line which took no part in it. */
function sweepOfLines(step: Step, { name, standards: own }: PlannedCalibration): Float64Array | undefined {
  const { calibration, kit, standards, sweep } = step as Partial<PlannedCalibration & { calibration: string }>;
  if (calibration !== name || !kit || !standards) return undefined;
  const isLine = (connection: Connection): boolean =>
    standardsIn(connection).some((each) => ['line', 'thru'].includes(kit.standards.get(each)!.type));
  const isOwn = (connection: Connection): boolean => own.map(connectionKey).includes(connectionKey(connection));
  return standards.some((connection) => isLine(connection) && !isOwn(connection)) ? sweep?.frequencies : undefined;
}

/** What a step can draw on: the top of the sequence, and the calibrations of the steps before it. */
export class PlanningContext {
  /** The steps that have been planned so far, but for those with a mistake. */
  readonly earlier: Step[] = [];
  /** Of the step that is being planned. */
  section: Section = 'setup';
  private readonly defined = new Map<string, Defined>();
  /** Undefined where the step has a mistake. */
  private readonly powers = new Map<string, PlannedPower | undefined>();

  constructor(readonly defaults: Defaults) {}

  /** `user` is where the lack of one is reported. */
  kit(user: Field<unknown>): Kit {
    return this.defaults.kit() ?? user.refuse('The step needs a kit.', 'Add "kit" at the top of the sequence.');
  }

  device(user: Field<unknown>): Device {
    const remedy = 'Add "device" at the top of the sequence, with its part, pinch_off and ratings.';
    return this.defaults.device() ?? user.refuse("A bias needs the device's pinch-off and ratings.", remedy);
  }

  /** Lets later steps use `name`. It counts as defined even if `plan` meets a mistake, which spares them false alarms. */
  define<T extends PlannedCalibration>(name: string, field: Field<unknown>, plan: () => T): T {
    const calibration = attempt(plan);
    this.requireFree(name, field);
    this.defined.set(name, { calibration, verifiedWith: new Set(), section: this.section });
    return needed(calibration);
  }

  /** As `define`, for an absolute calibration. */
  definePower<T extends PlannedPower>(name: string, field: Field<unknown>, plan: () => T): T {
    const power = attempt(plan);
    this.requireFree(name, field);
    this.powers.set(name, power);
    return needed(power);
  }

  defines(name: string): boolean {
    return this.defined.has(name) || this.powers.has(name);
  }

  /** The absolute calibration that `field` names. */
  power(field: Field<string>): PlannedPower {
    const name = field.value;
    if (this.powers.has(name)) return needed(this.powers.get(name));
    const remedy = this.powers.size > 0 ? suggestName(name, this.powers.keys()) : 'Add one to the setup.';
    return field.refuse(`No earlier calibrate_power step is called "${name}".`, remedy);
  }

  /** The calibration that `field` names, and then each tier beneath it. */
  tiers(field: Field<string>): PlannedCalibration[] {
    const tiers = [this.calibration(field)];
    for (const { firstTier } of tiers) {
      if (firstTier !== undefined) tiers.push(needed(this.defined.get(firstTier)?.calibration));
    }
    return tiers;
  }

  /** The calibration that `field` names. */
  calibration(field: Field<string>): PlannedCalibration {
    const name = field.value;
    const defined = this.defined.get(name);
    if (!defined)
      field.refuse(`No earlier step makes a calibration called "${name}".`, suggestName(name, this.defined.keys()));
    if (this.section === 'fixture' && defined.section === 'setup' && defined.calibration?.firstTier !== undefined) {
      const remedy = 'Move its calibrate step under "unit", so that each fixture has its own.';
      field.refuse(`"${name}" is made once, in one fixture, so it cannot serve the others.`, remedy);
    }
    return needed(defined.calibration);
  }

  /** For a step that judges a calibration. Under a fixture, a shared one would bin that fixture for the bench's fault. */
  ownCalibration(field: Field<string>): PlannedCalibration {
    const calibration = this.calibration(field);
    if (this.section !== 'fixture' || this.defined.get(calibration.name)!.section === 'fixture') return calibration;
    const remedy = 'Move this step under "setup", or name a calibration that is made under "unit".';
    return field.refuse(`"${calibration.name}" is shared by all fixtures, so it says nothing about one.`, remedy);
  }

  /** A step that verifies the calibration adds its standards. */
  verifiedWith({ name }: PlannedCalibration): Set<Standard> {
    return this.defined.get(name)!.verifiedWith;
  }

  noteStored(name: string): void {
    this.defined.get(name)!.isStored = true;
  }

  /** The kit may state it, and a verified line gives an estimate over its own band. */
  hasUncertainty(calibration: PlannedCalibration, at: readonly number[]): boolean {
    const sweeps = this.earlier.flatMap((step) => sweepOfLines(step, calibration) ?? []);
    const isCovered = (frequency: number): boolean =>
      sweeps.some((sweep) => sweep[0] <= frequency * (1 + 1e-9) && frequency <= sweep.at(-1)! * (1 + 1e-9));
    if (this.defined.get(calibration.name)?.isStored) return true;
    return calibration.kit.residuals !== undefined || at.every(isCovered) || this.mayHaveBudget(calibration);
  }

  /** Only the run can tell whether these standards are enough for a statistical uncertainty. With none, it is plain now. */
  mayHaveBudget(calibration: PlannedCalibration): boolean {
    const { name, kit, standards } = calibration;
    if (!this.defaults.isStatistical()) return false;
    const twoPorts = standardsIn(standards.flat()).filter((each) => isTwoPort(kit.standards.get(each)!));
    const isVerified = this.earlier.some(
      (step) => 'standards' in step && 'calibration' in step && step.calibration === name,
    );
    const isStated = (kit.residuals ?? kit.uncertainty?.repeatability) !== undefined;
    return isStated || isVerified || twoPorts.length > 2 || this.origin(calibration).isRecalled;
  }

  /** The step that provides a calibration, and whether it takes that from the store. */
  origin({ name }: PlannedCalibration): { step: CalibrationStep; isRecalled: boolean } {
    const step = needed(calibrationSteps({ setup: this.earlier }).find((each) => each.name === name));
    return { step, isRecalled: 'maxAge' in step };
  }

  private requireFree(name: string, field: Field<unknown>): void {
    if (this.defines(name))
      field.refuse(`There are two calibrations called "${name}".`, 'Give each a name of its own.');
  }
}
