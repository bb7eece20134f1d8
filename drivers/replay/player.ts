import { InputError, type Problem } from '../../harness/base/errors.js';
import { settingsKey } from '../../harness/bench/auxiliary.js';
import type { BegunStep, Target } from '../../harness/bench/bench.js';
import { DeviceFault, type BiasPoint } from '../../harness/bench/device.js';
import type { Conditions } from '../../harness/conditions/condition.js';
import { biasKey, describeTarget, targetKey } from '../../harness/records/recording.js';
import type { Archive, RecordedReading } from './recorded-reading.js';
import { RecordedSteps } from './recorded-steps.js';

const MOST_LISTED = 20;

export type RecordedAs<K extends RecordedReading['kind']> = RecordedReading & { readonly kind: K };

/** Follows what a run does to the bench, and finds the recording that was made in the same circumstances. */
export class Player {
  /** What it was last asked for in vain. */
  refusal?: Problem;
  private step?: BegunStep;
  private unit?: { readonly serial: string; readonly attempt: number };
  private target?: Target;
  bias?: BiasPoint;
  drive?: string;
  /** How many readings of each group have been served. */
  private readonly served = new Map<string, number>();
  private deviceSteps = new RecordedSteps();

  /** `conditions` are those of the plan's steps, by name. */
  constructor(
    readonly archive: Archive,
    private readonly conditions: ReadonlyMap<string, Conditions>,
  ) {}

  beginStep(step: BegunStep, unit?: { readonly serial: string; readonly attempt: number }): void {
    const isSameTest = unit && unit.serial === this.unit?.serial && unit.attempt === this.unit.attempt;
    if (!isSameTest) {
      if (unit || this.unit) this.served.clear();
      this.target = undefined;
      this.deviceSteps = new RecordedSteps(this.archive.header);
    }
    this.step = step;
    this.unit = unit;
  }

  connect(target: Target): void {
    this.target = target;
    if (this.archive.readingsOf(target, this.unit).some(({ kind }) => kind !== 'switch-terms')) return;
    const held = this.archive.contents(target.kind);
    const more = held.length > MOST_LISTED ? ` and ${held.length - MOST_LISTED} more` : '';
    const remedy =
      held.length > 0
        ? `It holds ${held.slice(0, MOST_LISTED).join(', ')}${more}.`
        : 'The recorded run did not get that far, so it has to be measured.';
    this.refuse(`holds no recording of ${describeTarget(target)}.`, remedy);
  }

  powerDown(): void {
    this.bias = this.drive = undefined;
  }

  /** A device that the step before left biased may have tripped before this step had measured anything. */
  tripIfLeftBiased(): void {
    if (!this.target || !this.bias) return;
    const first = this.archive.readingsOf(this.target, this.unit).find(({ step }) => step?.name === this.step?.name);
    if (first?.kind === 'fault' && first.bias === biasKey(this.bias))
      throw new DeviceFault(first.message, first.evidence, first.reading);
  }

  /** All that can serve the step at this bias. Of a device, that is what one recorded step read. */
  takes(point = this.bias): RecordedReading[] {
    const all = this.archive.readingsOf(this.target, this.unit);
    const bias = point && biasKey(point);
    const values = settingsKey(this.step?.settings);
    const alike = all.filter((each) => each.bias === bias && each.values === values);
    if (this.target?.kind !== 'device' || !this.step) return alike;
    const place = `${targetKey(this.target)} ${bias}`;
    const source = this.deviceSteps.serving(this.step, this.conditions.get(this.step.name) ?? {}, place, alike, all);
    return alike.filter(({ step }) => source !== undefined && (step?.name ?? '') === source);
  }

  next<K extends RecordedReading['kind']>(
    kind: K,
    suits: (reading: RecordedAs<K>) => boolean = () => true,
  ): RecordedAs<K> | undefined {
    const ofKind = this.takes().filter(
      (each): each is RecordedAs<K> => each.kind === kind && each.drive === this.drive,
    );
    return this.choose(ofKind.filter(suits), kind);
  }

  /**
   * A standard is the same whichever step measured it, so any step's sweep serves: the one of the same name, or else
   * one of the same type that has not been served. Of a step that was done again, the last attempt counts.
   */
  choose<T extends RecordedReading>(readings: readonly T[], kind: string): T | undefined {
    const keyOf = ({ bias, drive, step }: T): string =>
      JSON.stringify([this.target && targetKey(this.target), bias, drive, kind, step?.name]);
    const sameType = readings.filter(({ step }) => step?.type === this.step?.type);
    const chosen =
      readings.find(({ step }) => step?.name === this.step?.name) ??
      sameType.find((each) => !this.served.has(keyOf(each))) ??
      sameType.at(-1) ??
      readings.at(-1);
    if (!chosen) return undefined;
    const ofStep = readings.filter(({ step }) => step?.name === chosen.step?.name);
    const group = ofStep.filter(({ test }) => test === ofStep.at(-1)!.test);
    const position = this.served.get(keyOf(chosen)) ?? 0;
    this.served.set(keyOf(chosen), position + 1);
    return group.at(position) ?? group.at(-1);
  }

  subject(): string {
    const values = settingsKey(this.step?.settings);
    const wasSet = this.archive.readingsOf(this.target, this.unit).some(({ values: set }) => set !== undefined);
    return [
      this.target ? describeTarget(this.target) : 'the empty bench',
      this.bias && `at the bias "${this.bias.name}"`,
      values ? `with ${values}` : wasSet && 'with no auxiliary value set',
    ]
      .filter(Boolean)
      .join(' ');
  }

  missing(what: string): never {
    const { objection } = this.deviceSteps;
    return this.refuse(
      `holds no ${what} of ${this.subject()}${objection ? ` for this step: ${objection}` : ''}.`,
      'A replay can change limits and calibrations, but not what is measured.',
    );
  }

  refuse(cause: string, remedy: string): never {
    this.refusal = { cause: `The replay ${this.archive.path} ${cause}`, remedy };
    throw new InputError(this.refusal);
  }
}
