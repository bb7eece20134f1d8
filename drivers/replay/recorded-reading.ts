import type { Bench, BenchIdentity, StepName, Target } from '../../harness/bench/bench.js';
import type { Waves } from '../../harness/bench/instruments.js';
import type { RunHeader } from '../../harness/records/record.js';
import type { Circumstances, Reading, SweepSettings } from '../../harness/records/recording.js';
import type { Network, SwitchTerms } from '../../harness/rf/network.js';

/** One recording, ready to be served. Sweeps are read from disk only when they are asked for. */
export type RecordedReading = Omit<Circumstances, 'target'> & {
  readonly step?: StepName;
  /** The index of the test that made it. */
  readonly test: number;
} & (
    | Reading
    | { readonly kind: 'sweep'; readonly settings?: SweepSettings; load(): Network }
    | { readonly kind: 'switch-terms'; readonly settings?: SweepSettings; load(): SwitchTerms }
    | { readonly kind: 'waves'; readonly waves: Waves }
  );

/** A replay file or a run folder. */
export interface Archive extends Pick<Bench, 'limits' | 'powerPath'> {
  readonly path: string;
  readonly identity: BenchIdentity;
  readonly header?: RunHeader;
  readonly hasSwitchTerms: boolean;
  /** Of a run that a failed setup stopped: how many setup steps it got through. */
  readonly stoppedAfter?: number;
  /** All that was recorded of a target, in order. */
  readingsOf(
    target: Target | undefined,
    unit?: { readonly serial: string; readonly attempt: number },
  ): readonly RecordedReading[];
  /** The names of what was recorded, for a message. */
  contents(kind: Target['kind']): string[];
}
