import type { FaultName } from '../faults.js';
import type { Random } from '../physics/random.js';
import { inSteps, type OutputReading } from './output.js';

/** What is wrong with one supply, in amperes, volts and seconds. Each is 0 if left out. */
export interface SupplyFlaws {
  readonly offset?: number;
  /** The ammeter reads in such steps. */
  readonly step?: number;
  /** The ammeter's standard deviation, drawn afresh for each reading. */
  readonly noise?: number;
  readonly voltageOffset?: number;
  /** It measures in the background this often, and answers with its latest reading. */
  readonly refresh?: number;
  /** By how much the true current limit exceeds the programmed one. */
  readonly limitError?: number;
  /** The source moves in such steps. */
  readonly voltageStep?: number;
}

/** The flaws that `--fault` gives the drain supply. */
export function drainFlaws(faults: ReadonlySet<FaultName>): SupplyFlaws {
  return {
    ...(faults.has('meter-offset') && { offset: -4e-3, voltageOffset: 0.08 }),
    ...(faults.has('coarse-meter') && { step: 1e-3 }),
    ...(faults.has('stale-meter') && { refresh: 0.3 }),
  };
}

/** One supply's voltmeter and ammeter. */
export class Meter {
  private latest?: OutputReading;
  private refreshedAt = 0;

  constructor(
    private readonly flaws: SupplyFlaws,
    private readonly random: Random,
  ) {}

  /** The time of the last background reading up to `now`, unless that has been taken. */
  refreshDue(now: number): number | undefined {
    const { refresh } = this.flaws;
    const due = refresh ? refresh * Math.floor(now / refresh) : 0;
    return due > this.refreshedAt ? due : undefined;
  }

  refresh(time: number, truth: OutputReading): void {
    this.refreshedAt = time;
    this.latest = this.convert(truth);
  }

  /** Whether the supply is at its limit is never stale. */
  show(truth: OutputReading): OutputReading {
    if (!this.flaws.refresh) return this.convert(truth);
    this.latest ??= this.convert(truth);
    return { ...this.latest, limited: truth.limited };
  }

  private convert({ voltage, current, limited }: OutputReading): OutputReading {
    const { offset = 0, step, noise = 0, voltageOffset = 0 } = this.flaws;
    const amperes = inSteps(current + offset + this.random.normal(noise), step);
    return { voltage: voltage + voltageOffset, current: amperes, limited };
  }
}
