import type { Calibration } from '../calibration/calibration.js';
import type { Residuals } from '../calibration/quality/uncertainty.js';
import type { RunHeader } from '../records/record.js';
import type { RecordedEvent } from '../records/recorder.js';
import type { Network } from '../rf/network.js';
import type { Step } from '../sequence/plan.js';
import { addBaseline, addNight } from './baselines.js';
import { calibrationsOf, changeState, keepVerified, stateOf } from './calibrations.js';
import { addReference } from './golden.js';
import { differences, calibrationSettingsOf, withdraw, type Label } from './kept-calibration.js';
import { settingsNamed, type StoreRequest, type FoundReferences } from './stored-references.js';
import { benchFolder, rfInstruments } from './reference-folder.js';

interface Made {
  readonly calibration: Calibration;
  readonly madeAt: string;
  verified?: { readonly residuals?: Residuals };
}

export interface KeptRun {
  readonly header: RunHeader;
  readonly folder: string;
  /** It is resumed, and solves its calibrations from the sweeps that it recorded before. */
  readonly restored: boolean;
}

type Drifted = Extract<RecordedEvent, { type: 'drifted' }>;

/** Follows a run, and puts into the store what later runs may build on. Only a setup that passed leaves anything. */
export class StoreKeeper {
  private readonly bench: string;
  private step?: Step;
  private setupPassed = false;
  private readonly verdicts = new Map<string, string>();
  private readonly made = new Map<string, Made>();
  private readonly sweeps = new Map<string, Network[]>();
  private readonly nights = new Map<string, Drifted>();
  /** Where each calibration that this run uses stands in the store. */
  private readonly keptAt = new Map<string, string>();

  constructor(
    private readonly wanted: StoreRequest,
    private readonly remembered: FoundReferences,
    private readonly run: KeptRun,
  ) {
    this.bench = benchFolder(wanted.store, wanted.bench);
    for (const name of remembered.calibrations.keys()) this.keptAt.set(name, remembered.entries.get(name)!.folder);
    if (run.restored) this.findOwnCalibrations();
  }

  follow(event: RecordedEvent): void {
    const { step } = this;
    switch (event.type) {
      case 'step-started':
        this.step = event.step;
        return void this.sweeps.delete(event.step.name);
      case 'calibration':
        if (step && 'method' in step) this.made.set(event.name, { ...event, madeAt: new Date().toISOString() });
        return;
      case 'verified':
        return void Object.assign(this.made.get(event.name) ?? {}, { verified: event });
      case 'observed':
        if (step?.type === 'golden')
          this.sweeps.set(step.name, [...(this.sweeps.get(step.name) ?? []), event.observation.network!]);
        return;
      case 'drifted':
        return void this.nights.set(step!.name, event);
      case 'connecting':
        if (event.target.kind === 'device')
          changeState(this.bench, ({ insertions }) => ({ insertions: insertions + 1 }));
        return;
      case 'test-finished':
        return event.test.kind === 'setup' ? this.noteVerdict(step!, event.test.verdict) : undefined;
      case 'run-finished':
        return this.keepNights();
      default:
        return;
    }
  }

  private findOwnCalibrations(): void {
    const own = calibrationsOf(this.bench).filter(({ label }) => label.run.id === this.run.header.id);
    for (const step of this.wanted.plan.setup.filter((each) => each.type === 'calibrate')) {
      const kept = own.find(({ label }) => differences(label, calibrationSettingsOf(step)).length === 0);
      if (kept) this.keptAt.set(step.name, kept.folder);
    }
  }

  private noteVerdict(step: Step, verdict: string): void {
    const { plan, setBaseline } = this.wanted;
    this.verdicts.set(step.name, verdict);
    if (verdict === 'fail') {
      for (const name of doubtedBy(step)) if (this.keptAt.has(name)) withdraw(this.keptAt.get(name)!);
      // A night that cannot even calibrate has failed its drift check too.
      if (!setBaseline) this.noteDrift(false);
    }
    if (this.setupPassed || plan.setup.some(({ name }) => this.verdicts.get(name) !== 'pass')) return;
    this.setupPassed = true;
    if (this.run.header.partial) return;
    if (setBaseline) this.withdrawDrifted();
    this.noteDrift(true);
    // Restored calibrations are as old as the run, and were kept when it began.
    if (!this.run.restored) this.keepCalibrations();
    for (const each of plan.setup) this.keepIfAsked(each);
  }

  private noteDrift(passed: boolean): void {
    if (!this.wanted.plan.setup.some(({ type }) => type === 'drift')) return;
    changeState(this.bench, () => ({ lastDrift: { time: new Date().toISOString(), passed } }));
  }

  /** A new baseline after a failed check accepts that the bench has moved, which ends the calibrations from before. */
  private withdrawDrifted(): void {
    const { lastDrift } = stateOf(this.bench);
    if (!lastDrift || lastDrift.passed) return;
    for (const { folder, label } of calibrationsOf(this.bench)) if (label.madeAt < lastDrift.time) withdraw(folder);
  }

  private keepCalibrations(): void {
    for (const [name, { calibration, verified }] of this.made) {
      // A recalled calibration gets no younger by being verified again.
      if (verified && !this.keptAt.has(name))
        this.keptAt.set(name, keepVerified(this.bench, this.labelOf(name), calibration, verified.residuals));
    }
  }

  private keepIfAsked(step: Step): void {
    const { store, bench, setBaseline, setGolden } = this.wanted;
    if (step.type === 'drift' && setBaseline) {
      addBaseline(this.bench, this.labelOf(step.calibration), this.made.get(step.calibration)!.calibration);
    } else if (step.type === 'golden' && setGolden) {
      addReference(store, bench.source, step, new Date().toISOString(), this.sweeps.get(step.name)!);
    }
  }

  private keepNights(): void {
    for (const [name, { night, limit }] of this.nights) addNight(this.remembered.entries.get(name)!, night, limit);
  }

  private labelOf(name: string): Label {
    const { header, folder } = this.run;
    const making = settingsNamed(this.wanted.plan, name);
    return {
      madeAt: this.made.get(name)!.madeAt,
      run: { id: header.id, folder },
      making,
      instruments: rfInstruments(header.bench),
    };
  }
}

/** The calibrations that a step's failure speaks against. */
function doubtedBy(step: Step): readonly string[] {
  if (step.type === 'verify') return [step.calibration];
  if (step.type === 'golden') return [step.rf.calibration];
  return step.type === 'compare' ? step.calibrations : [];
}
