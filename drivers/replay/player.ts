import { InputError, type Problem } from '../../harness/base/errors.js';
import { formatValue, plural } from '../../harness/base/format.js';
import type { StepName, Target } from '../../harness/bench/bench.js';
import { DeviceFault, type BiasPoint, type BiasReading } from '../../harness/bench/device.js';
import { pathGain } from '../../harness/bench/drive.js';
import type { Sweep, WaveRequest, Waves } from '../../harness/bench/instruments.js';
import { biasKey, describeTarget, driveKey, targetKey } from '../../harness/records/recording.js';
import { describeGrid, indicesOn } from '../../harness/rf/grid.js';
import type { Network, SwitchTerms } from '../../harness/rf/network.js';
import { pickPoints, pickTrace } from '../../harness/rf/select.js';
import type { Archive, RecordedReading } from './recorded-reading.js';

const MOST_LISTED = 20;

type TakeOf<K extends RecordedReading['kind']> = RecordedReading & { readonly kind: K };

/** Follows what a run does to the bench, and finds the recording that was made in the same circumstances. */
export class Player {
  /** What it was last asked for in vain. */
  refusal?: Problem;
  private step?: StepName;
  private unit?: { readonly serial: string; readonly attempt: number };
  private target?: Target;
  private bias?: BiasPoint;
  private drive?: string;
  /** How many takes of each group have been served. */
  private readonly served = new Map<string, number>();

  constructor(readonly archive: Archive) {}

  beginStep(step: StepName, unit?: { readonly serial: string; readonly attempt: number }): void {
    if (unit?.serial !== this.unit?.serial || unit?.attempt !== this.unit?.attempt) this.served.clear();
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

  stopDrive(): void {
    this.drive = undefined;
  }

  powerDown(): void {
    this.bias = this.drive = undefined;
  }

  /** A device that the step before left biased may have tripped before this step had measured anything. */
  setUpAnalyser(): void {
    if (!this.target || !this.bias) return;
    const first = this.archive.readingsOf(this.target, this.unit).find(({ step }) => step?.name === this.step?.name);
    if (first?.kind === 'fault' && first.bias === biasKey(this.bias))
      throw new DeviceFault(first.message, first.evidence, first.reading);
  }

  holds(point: BiasPoint): boolean {
    return this.takes(point).length > 0;
  }

  /** A device that tripped at this point trips again: nothing after it was recorded. */
  applyBias(point: BiasPoint): BiasReading {
    this.bias = point;
    this.drive = undefined;
    const approach = this.choose(
      this.takes().filter((take) => take.kind === 'bias' || take.kind === 'fault'),
      'bias',
    );
    const fault = this.takes().find((take) => take.kind === 'fault' && take.step?.name === approach?.step?.name);
    if (fault?.kind === 'fault') throw new DeviceFault(fault.message, fault.evidence, fault.reading);
    return approach?.kind === 'bias' ? approach.reading : this.missing('reading');
  }

  /** A step that has been given a dwell since gets the reading at the end of the approach. */
  reading(): BiasReading {
    return (this.next('reading') ?? this.next('bias') ?? this.missing('reading')).reading;
  }

  /** Gives the function that reads the sweep, so that a plan can be tried without reading every file. */
  sweep(sweep: Sweep): () => Network {
    const take = this.covering('sweep', sweep);
    return () => {
      const network = take.load();
      return hasGridOf(take, sweep) ? network : pickPoints(network, indicesOn(network.frequencies, sweep.frequencies)!);
    };
  }

  switchTerms(sweep: Sweep): SwitchTerms {
    const take = this.covering('switch-terms', sweep);
    const terms = take.load();
    if (hasGridOf(take, sweep)) return terms;
    const indices = indicesOn(terms.frequencies, sweep.frequencies)!;
    const frequencies = Float64Array.from(indices, (index) => terms.frequencies[index]);
    return { frequencies, forward: pickTrace(terms.forward, indices), reverse: pickTrace(terms.reverse, indices) };
  }

  waves(request: WaveRequest): Waves {
    this.drive = driveKey(request);
    return (this.next('waves') ?? this.missingDrive(request)).waves;
  }

  power(frequency: number): number {
    const take = this.next('power', (power) => power.frequency === frequency);
    return (take ?? this.missing(`power reading at ${formatValue(frequency, 'Hz')}`)).watts;
  }

  private covering<K extends 'sweep' | 'switch-terms'>(kind: K, sweep: Sweep): TakeOf<K> {
    type Swept = TakeOf<'sweep' | 'switch-terms'>;
    // A transistor's S-parameters depend on the drive; a standard's do not.
    const samePower = ({ settings }: Swept): boolean => !this.bias || !settings || settings.power === sweep.power;
    const covers = (take: Swept): boolean =>
      hasGridOf(take, sweep) || indicesOn(take.load().frequencies, sweep.frequencies) !== undefined;
    const take = this.next(kind, (each) => samePower(each) && covers(each));
    if (take) return take;

    const nearest: Swept = this.next(kind) ?? this.missing(kind.replace('-', ' '));
    const [recorded, wanted] = samePower(nearest)
      ? [describeGrid(nearest.load().frequencies), describeGrid(sweep.frequencies)]
      : [`${nearest.settings?.power} dBm`, `${sweep.power} dBm`];
    const remedy = 'A replay serves only what was recorded: any subset of its frequencies, at its power.';
    return this.refuse(`holds ${this.subject()} at ${recorded}, but the sequence asks for ${wanted}.`, remedy);
  }

  private takes(point = this.bias): RecordedReading[] {
    const bias = point && biasKey(point);
    return this.target ? this.archive.readingsOf(this.target, this.unit).filter((take) => take.bias === bias) : [];
  }

  private next<K extends RecordedReading['kind']>(
    kind: K,
    suits: (take: TakeOf<K>) => boolean = () => true,
  ): TakeOf<K> | undefined {
    const takes = this.takes().filter((take): take is TakeOf<K> => take.kind === kind && take.drive === this.drive);
    return this.choose(takes.filter(suits), kind);
  }

  /**
   * Prefers the step of the same name, then one of the same type that has not been served; and of a step that was done
   * again, the last attempt. Its takes are served in order, and the last one again and again.
   */
  private choose<T extends RecordedReading>(takes: readonly T[], kind: string): T | undefined {
    const keyOf = (take: T): string =>
      JSON.stringify([targetKey(this.target!), take.bias, take.drive, kind, take.step?.name]);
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

  private subject(): string {
    return `${this.target ? describeTarget(this.target) : 'the empty bench'}${this.bias ? ` at the bias "${this.bias.name}"` : ''}`;
  }

  private missing(what: string): never {
    return this.refuse(
      `holds no ${what} of ${this.subject()}.`,
      'A replay can change limits and calibrations, but not what is measured.',
    );
  }

  private missingDrive({ frequency, power, sourcePort, harmonics }: WaveRequest): never {
    const level = sourcePort === null ? [] : [formatValue(power + pathGain(this.archive.powerPath, sourcePort), 'dBm')];
    const drive = [formatValue(frequency, 'Hz'), ...level, plural(harmonics, 'harmonic')].join(', ');
    const remedy = 'A replay serves only the levels that were recorded, so the drive can go no further than it did.';
    return this.refuse(`holds no receiver reading of ${this.subject()} for ${drive}.`, remedy);
  }

  private refuse(cause: string, remedy: string): never {
    this.refusal = { cause: `The replay ${this.archive.path} ${cause}`, remedy };
    throw new InputError(this.refusal);
  }
}

/** The same settings get the instrument's own frequencies, however it rounded them. */
function hasGridOf({ settings }: TakeOf<'sweep' | 'switch-terms'>, { type, segments }: Sweep): boolean {
  const same = ({ start, stop, points }: Sweep['segments'][number], index: number): boolean =>
    start === segments[index].start && stop === segments[index].stop && points === segments[index].points;
  return settings?.type === type && settings.segments.length === segments.length && settings.segments.every(same);
}
