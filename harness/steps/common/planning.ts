import { suggestName } from '../../base/suggest.js';
import type { Device } from '../../bench/device.js';
import type { Sweep } from '../../bench/instruments.js';
import type { Connection } from '../../kit/connection.js';
import type { Kit, Standard } from '../../kit/kit.js';
import type { Field } from '../../sequence/yaml/field.js';
import { attempt, needed } from '../../sequence/yaml/reading.js';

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
}

/** What the sequence gives at its top. Each throws Reported if it has a mistake, and is undefined if it is left out. */
interface Defaults {
  kit(): Kit | undefined;
  sweep(): Sweep | undefined;
  device(): Device | undefined;
}

/** What a step can draw on: the top of the sequence, and the calibrations of the steps before it. */
export class PlanningContext {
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
    this.defined.set(name, { calibration, verifiedWith: new Set() });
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
    return needed(defined.calibration);
  }

  /** A step that verifies the calibration adds its standards. */
  verifiedWith({ name }: PlannedCalibration): Set<Standard> {
    return this.defined.get(name)!.verifiedWith;
  }

  /** The kit may state it, and a verified line gives an estimate. */
  hasUncertainty(calibration: PlannedCalibration): boolean {
    const lines = [...this.verifiedWith(calibration)].filter(({ type }) => type === 'line' || type === 'thru');
    return calibration.kit.residuals !== undefined || lines.length > 0;
  }

  private requireFree(name: string, field: Field<unknown>): void {
    if (this.defines(name))
      field.refuse(`There are two calibrations called "${name}".`, 'Give each a name of its own.');
  }
}
