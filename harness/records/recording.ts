import type { StepName, Target } from '../bench/bench.js';
import type { BiasPoint, BiasReading, DeviceFault } from '../bench/device.js';
import type { Sweep, WaveRequest } from '../bench/instruments.js';
import { connectionKey, describeConnection } from '../kit/connection.js';
import type { TestHeading } from './record.js';

/** The first line of a test's recordings.jsonl. */
export interface RecordingsHeader {
  readonly version: number;
  readonly test: TestHeading;
  readonly startedAt: string;
}

/** The state of the bench when something was read. Two readings in the same circumstances stand in for each other. */
export interface Circumstances {
  readonly target: string;
  readonly bias?: string;
  /** The tone that was on, in a large-signal step. */
  readonly drive?: string;
  /** What auxiliary values were set to. */
  readonly values?: string;
}

export type SweepSettings = Omit<Sweep, 'frequencies'>;

/** What instruments say in a line of JSON. A role adds its own kinds, in its folder under `roles`. */
export interface Readings {
  /** `bias` ends the approach to a point; `monitor` is any reading that no step asked for. */
  supplies: { readonly kind: 'bias' | 'reading' | 'monitor'; readonly reading: BiasReading };
  fault: { readonly kind: 'fault' } & Pick<DeviceFault, 'message' | 'evidence' | 'reading'>;
}

export type Reading = Readings[keyof Readings];

export type WaveName = 'frequencies' | 'a1' | 'b1' | 'a2' | 'b2';

/** Each further line of recordings.jsonl. A number that is not finite is written as null. */
export type Recording = Partial<Circumstances> & {
  readonly time: string;
  readonly step?: StepName;
} & (
    | Reading
    /** The file of switch terms holds forward as S21 and reverse as S12. */
    | { readonly kind: 'sweep' | 'switch-terms'; readonly file: string; readonly settings: SweepSettings }
    /** A check's result as JSON, so that a run that is killed loses no verdict. */
    | { readonly kind: 'check'; readonly result: string }
    | { readonly kind: 'waves'; readonly waves: Readonly<Record<WaveName, readonly number[]>> }
  );

export const NOTHING_CONNECTED = 'nothing';

export function targetKey(target: Target): string {
  const where = [target.outer ? 'outer' : '', target.reversed ? 'reversed' : ''];
  const what =
    target.kind === 'standards'
      ? connectionKey(target.connection)
      : target.kind === 'device'
        ? `device ${target.serial}`
        : `${target.kind} ${target.port + 1}`;
  if (target.kind === 'device' && target.empty) where.push('empty');
  if (target.kind === 'standards') {
    const { fixture, repeat } = target;
    where.push(fixture ? `in ${fixture}` : '', repeat && repeat.number > 1 ? `repeat ${repeat.number}` : '');
  }
  return [what, ...where].filter(Boolean).join(' ');
}

/** A field that a point does not have adds nothing, so that earlier recordings and references keep their keys. */
export function biasKey(point: BiasPoint): string {
  if (point.kind === 'id') return `vds_max ${point.vds} vgs ${point.vgs} id ${point.id} tolerance ${point.tolerance}`;
  const gate = point.kind === 'vgs' ? `vgs ${point.vgs}` : `idq ${point.idq} tolerance ${point.tolerance}`;
  const limit = point.limit === undefined ? '' : ` limit ${point.limit}`;
  return `vds ${point.vds} ${gate}${limit}${point.kind === 'idq' && point.trim === false ? ' untrimmed' : ''}`;
}

export function driveKey({ frequency, power, sourcePort, harmonics }: WaveRequest): string {
  return `${frequency} Hz ${power} dBm port ${sourcePort === null ? 'none' : sourcePort + 1} harmonics ${harmonics}`;
}

export function settingsOf({ type, segments, power, ifBandwidth, averages }: SweepSettings): SweepSettings {
  return { type, segments, power, ifBandwidth, averages };
}

export function describeTarget(target: Target): string {
  const what =
    target.kind === 'standards'
      ? describeStandards(target)
      : target.kind === 'device'
        ? `${target.serial}${target.empty ? ', with no transistor in it' : ''}`
        : `the ${target.kind.replace('_', ' ')} on port ${target.port + 1}`;
  return `${what}${target.reversed ? ', turned round' : ''}${target.outer ? ' at the cable ends' : ''}`;
}

function describeStandards({ connection, fixture, repeat }: Target & { kind: 'standards' }): string {
  const time = repeat ? `, ${repeat.number} of ${repeat.of}` : '';
  return `${describeConnection(connection)}${fixture ? ` in ${fixture}` : ''}${time}`;
}
