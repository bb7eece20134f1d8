import type { Calibration } from '../calibration/calibration.js';
import { calibrationSettingsOf, rfInstruments } from '../conditions/calibration.js';
import { compareConditions } from '../conditions/compare.js';
import type { RunHeader } from '../records/record.js';
import type { RecordedEvent } from '../records/recorder.js';
import { calibrationSteps, type Step } from '../sequence/plan.js';
import { stepTypeOf } from '../steps/index.js';
import { changeState } from '../store/bench-state.js';
import { calibrationsOf, keepVerified, withdrawLike, type Verification } from '../store/calibrations.js';
import { withdraw, type Label } from '../store/kept-calibration.js';
import { benchFolder } from '../store/reference-folder.js';
import {
  referenceFor,
  settingsNamed,
  type KeepingRun,
  type ReferenceKeeper,
  type StoredReferences,
  type StoreRequest,
} from '../store/stored-references.js';

interface Made {
  readonly calibration: Calibration;
  readonly madeAt: string;
  verified?: Verification;
}

export interface KeptRun {
  readonly header: RunHeader;
  readonly folder: string;
  /** It is resumed, and solves its calibrations from the sweeps that it recorded before. */
  readonly restored: boolean;
}

/** Follows a run, and puts into the store what later runs may build on. Only a setup that passed leaves anything. */
export class StoreKeeper {
  private readonly bench: string;
  private step?: Step;
  private latest?: number;
  private setupPassed = false;
  private readonly verdicts = new Map<string, string>();
  private readonly made = new Map<string, Made>();
  private readonly keepers = new Map<string, ReferenceKeeper>();
  /** Where each calibration that this run uses stands in the store. */
  private readonly keptAt = new Map<string, string>();

  constructor(
    private readonly wanted: StoreRequest,
    stored: StoredReferences,
    private readonly run: KeptRun,
  ) {
    this.bench = benchFolder(wanted.store, wanted.bench);
    const made: KeepingRun['made'] = (name) => ({
      label: this.labelOf(name),
      calibration: this.made.get(name)!.calibration,
    });
    for (const step of wanted.plan.setup) {
      const type = stepTypeOf(step);
      const reference = type.stored && referenceFor(stored, step);
      const keeper = type.stored?.keep?.(step, { ...wanted, reference, made });
      if (keeper) this.keepers.set(step.name, keeper);
      if (reference?.kept && type.makes) this.keptAt.set(step.name, reference.kept.folder);
    }
    if (run.restored) this.findOwnCalibrations();
  }

  follow(event: RecordedEvent): void {
    if (event.type === 'step-started') this.step = event.step;
    const { step } = this;
    if (step) this.keepers.get(step.name)?.follow(event);
    switch (event.type) {
      case 'test-started':
        this.latest = event.test.order;
        return event.test.kind === 'setup' ? changeState(this.bench, () => ({ latest: this.latest })) : undefined;
      case 'calibration':
        // A fixture's own calibration serves that one test, and is never kept.
        if (step?.name === event.name && this.wanted.plan.setup.includes(step))
          this.made.set(event.name, { ...event, madeAt: new Date().toISOString() });
        return;
      case 'verified':
        return void Object.assign(this.made.get(event.name) ?? {}, { verified: event });
      case 'connecting':
        if (event.target.kind === 'device')
          changeState(this.bench, ({ insertions }) => ({ insertions: insertions + 1, latest: this.latest }));
        return;
      case 'test-finished':
        return event.test.kind === 'setup' ? this.noteVerdict(step!, event.test.verdict) : undefined;
      case 'run-finished':
        return this.keepers.forEach((keeper) => keeper.runFinished?.());
      default:
        return;
    }
  }

  private findOwnCalibrations(): void {
    const own = calibrationsOf(this.bench).filter(({ label }) => label.run.id === this.run.header.id);
    for (const step of calibrationSteps({ setup: this.wanted.plan.setup }).filter(
      ({ name }) => !this.keptAt.has(name),
    )) {
      const kept = own.find(
        ({ label }) => compareConditions('recall', label.making, calibrationSettingsOf(step)).differences.length === 0,
      );
      if (kept) this.keptAt.set(step.name, kept.folder);
    }
  }

  private noteVerdict(step: Step, verdict: string): void {
    this.verdicts.set(step.name, verdict);
    if (verdict === 'fail') {
      const doubted = stepTypeOf(step).verifies?.(step) ?? [step.name];
      for (const name of doubted) this.withdraw(name);
      for (const keeper of this.keepers.values()) keeper.setupFailed?.();
    }
    if (this.setupPassed || this.wanted.plan.setup.some(({ name }) => this.verdicts.get(name) !== 'pass')) return;
    this.setupPassed = true;
    if (this.run.header.partial) return;
    for (const keeper of this.keepers.values()) keeper.setupPassed?.();
    // Restored calibrations are as old as the run, and were kept when it began.
    if (!this.run.restored) this.keepCalibrations();
  }

  /** A new calibration that fails speaks against the stored one too, since the bench is no longer as it was. */
  private withdraw(name: string): void {
    if (this.keptAt.has(name)) withdraw(this.keptAt.get(name)!);
    if (calibrationSteps(this.wanted.plan).some((step) => step.name === name))
      withdrawLike(this.bench, this.labelOf(name));
  }

  private keepCalibrations(): void {
    for (const [name, { calibration, verified }] of this.made) {
      // A recalled calibration gets no younger by being verified again.
      if (verified && !this.keptAt.has(name))
        this.keptAt.set(name, keepVerified(this.bench, this.labelOf(name), calibration, verified));
    }
  }

  private labelOf(name: string): Label {
    const { header, folder } = this.run;
    const making = settingsNamed(this.wanted.plan, name);
    return {
      madeAt: this.made.get(name)?.madeAt ?? header.startedAt,
      run: { id: header.id, folder },
      making,
      instruments: rfInstruments(header.bench),
      fixture: header.fixture ?? '',
    };
  }
}
