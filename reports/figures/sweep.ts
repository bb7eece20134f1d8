import { join } from 'node:path';
import type { UncertaintyBudget } from '../../harness/calibration/budget/budget.js';
import { spreadOf } from '../../harness/calibration/budget/spread.js';
import { parseBudget } from '../../harness/calibration/budget/stored.js';
import type { Calibration, UntrustedBand } from '../../harness/calibration/calibration.js';
import { parseResiduals, uncertaintyOf } from '../../harness/calibration/quality/uncertainty.js';
import type { Reference } from '../../harness/calibration/reference.js';
import { parseCalibration } from '../../harness/calibration/stored.js';
import type { Observation } from '../../harness/checks/check.js';
import { readNetwork, readText } from '../../harness/files/read.js';
import type { ObservationRecord } from '../../harness/records/record.js';
import type { Network } from '../../harness/rf/network.js';

/** A corrected sweep, with all that its plots show. */
export interface DrawnSweep extends Observation {
  readonly network: Network;
  readonly subject?: string;
  readonly untrusted?: readonly UntrustedBand[];
  readonly reference?: Reference;
  /** The name of the calibration behind `network`. */
  readonly calibration?: string;
  /** The same sweep under other calibrations, by their names. */
  readonly overlays?: Readonly<Record<string, Network>>;
  /** Where each of those cannot be trusted. */
  readonly overlayUntrusted?: Readonly<Record<string, readonly UntrustedBand[]>>;
}

/** Reads what the records of a run folder name, each thing once. */
export class RunFiles {
  private readonly calibrations = new Map<string, Calibration>();
  private readonly budgets = new Map<string, UncertaintyBudget>();
  private readonly sweeps = new Map<ObservationRecord, DrawnSweep>();

  constructor(private readonly folder: string) {}

  path(file: string): string {
    return join(this.folder, file);
  }

  calibration(file: string): Calibration {
    const calibration = this.calibrations.get(file) ?? parseCalibration(readText(this.path(file)), this.path(file));
    this.calibrations.set(file, calibration);
    return calibration;
  }

  /** Undefined when the observation is DC only. */
  sweep(record: ObservationRecord): DrawnSweep | undefined {
    if (record.corrected === undefined) return undefined;
    const sweep = this.sweeps.get(record) ?? this.readSweep(record, this.network(record.corrected));
    this.sweeps.set(record, sweep);
    return sweep;
  }

  private readSweep(record: ObservationRecord, network: Network): DrawnSweep {
    const {
      subject,
      bias,
      reading,
      definition,
      calibration,
      residuals,
      overlays = {},
      overlayCalibrations = {},
    } = record;
    return {
      network,
      subject,
      bias,
      terminals: reading,
      definition: definition === undefined ? undefined : this.network(definition),
      uncertainty:
        residuals === undefined
          ? undefined
          : uncertaintyOf(network, parseResiduals(readText(this.path(residuals)), this.path(residuals))),
      spread: record.budget === undefined ? undefined : spreadOf(network, this.budget(record.budget)),
      calibration: calibration?.name,
      reference: record.reference,
      overlayUntrusted: Object.fromEntries(
        Object.entries(overlayCalibrations).map(([name, file]) => [name, this.calibration(file).untrusted]),
      ),
      untrusted: calibration && this.calibration(calibration.file).untrusted,
      overlays: Object.fromEntries(Object.entries(overlays).map(([name, file]) => [name, this.network(file)])),
    };
  }

  private budget(file: string): UncertaintyBudget {
    const budget = this.budgets.get(file) ?? parseBudget(readText(this.path(file)), this.path(file));
    this.budgets.set(file, budget);
    return budget;
  }

  network(file: string): Network {
    return readNetwork(this.path(file), { allowNonFinite: true });
  }
}
