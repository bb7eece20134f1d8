import { InputError, type Problem } from '../../harness/base/errors.js';
import { settingsKey } from '../../harness/bench/auxiliary.js';
import type { BegunStep, Target } from '../../harness/bench/bench.js';
import { DeviceFault, type BiasPoint } from '../../harness/bench/device.js';
import { biasKey, describeTarget, targetKey } from '../../harness/records/recording.js';
import type { Archive, RecordedReading } from './recorded-reading.js';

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
  /** How many takes of each group have been served. */
  private readonly served = new Map<string, number>();

  constructor(readonly archive: Archive) {}

  beginStep(step: BegunStep, unit?: { readonly serial: string; readonly attempt: number }): void {
    if (unit?.serial !== this.unit?.serial || unit?.attempt !== this.unit?.attempt) this.served.clear();
    this.step = step;
    if (!unit) this.target = undefined;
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

  /** All that was read of the target at this bias, under the step's auxiliary settings. */
  takes(point = this.bias): RecordedReading[] {
    const bias = point && biasKey(point);
    const values = settingsKey(this.step?.settings);
    return this.archive
      .readingsOf(this.target, this.unit)
      .filter((take) => take.bias === bias && take.values === values);
  }

  next<K extends RecordedReading['kind']>(
    kind: K,
    suits: (take: RecordedAs<K>) => boolean = () => true,
  ): RecordedAs<K> | undefined {
    const takes = this.takes().filter((take): take is RecordedAs<K> => take.kind === kind && take.drive === this.drive);
    return this.choose(takes.filter(suits), kind);
  }

  /**
   * Prefers the step of the same name, then one of the same type that has not been served; and of a step that was done
   * again, the last attempt. Its takes are served in order, and the last one again and again.
   */
  choose<T extends RecordedReading>(takes: readonly T[], kind: string): T | undefined {
    const keyOf = (take: T): string =>
      JSON.stringify([this.target && targetKey(this.target), take.bias, take.drive, kind, take.step?.name]);
    const sameType = takes.filter((take) => take.step?.type === this.step?.type);
    const chosen =
      takes.find((take) => take.step?.name === this.step?.name) ??
      sameType.find((take) => !this.served.has(keyOf(take))) ??
      sameType.at(-1) ??
      takes.at(-1);
    if (!chosen) return undefined;
    const ofStep = takes.filter((take) => take.step?.name === chosen.step?.name);
    const group = ofStep.filter((take) => take.test === ofStep.at(-1)!.test);
    const position = this.served.get(keyOf(chosen)) ?? 0;
    this.served.set(keyOf(chosen), position + 1);
    return group.at(position) ?? group.at(-1);
  }

  subject(): string {
    const values = settingsKey(this.step?.settings);
    const wasSet = this.archive.readingsOf(this.target, this.unit).some((take) => take.values !== undefined);
    return [
      this.target ? describeTarget(this.target) : 'the empty bench',
      this.bias && `at the bias "${this.bias.name}"`,
      values ? `with ${values}` : wasSet && 'with no auxiliary value set',
    ]
      .filter(Boolean)
      .join(' ');
  }

  missing(what: string): never {
    return this.refuse(
      `holds no ${what} of ${this.subject()}.`,
      'A replay can change limits and calibrations, but not what is measured.',
    );
  }

  refuse(cause: string, remedy: string): never {
    this.refusal = { cause: `The replay ${this.archive.path} ${cause}`, remedy };
    throw new InputError(this.refusal);
  }
}
