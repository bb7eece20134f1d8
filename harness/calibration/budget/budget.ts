import type { KitUncertainty, StatedResiduals } from '../../kit/kit.js';
import type { Calibration } from '../calibration.js';
import type { Influence } from './influences.js';

/** One standard in one connection, as far as its errors go. */
export interface ConnectedStandard {
  readonly kit: string;
  readonly name: string;
  /** A `network` is any standard that is none of the others, or a two-port that is defined by data. */
  readonly role: 'line' | 'load' | 'reflect' | 'network';
  /** False for a one-port standard, even where it stands on both ports. */
  readonly transmits: boolean;
  /** Counted from 0 among the calibration's ports. */
  readonly ports: readonly number[];
  /** How much of the kit's line lies between the planes, or before the termination, in metres. */
  readonly length: number;
  /** The certified radius (95 %) at each frequency. */
  readonly certified?: Float64Array;
}

/** One connection of standards, or of the device. Each has contacts and noise of its own. */
export interface Insertion {
  readonly label: string;
  readonly standards: readonly ConnectedStandard[];
  /** Corrected, at the kit's plane, and laid out as `Network.s` is. NaN where it was not measured. */
  readonly s: Float64Array;
  /** What it should have read. Without this it says nothing about the scatter. */
  readonly definition?: Float64Array;
}

/** An insertion that the calibration was solved from. */
export interface SolvedInsertion extends Insertion {
  /** The entries of its S matrix that the solver reads, as row·ports + column. */
  readonly entries: readonly number[];
  /** By point, then by real coordinate of `entries`: the derivative of each real coordinate of the error terms. */
  readonly slopes: Float32Array;
}

/** How far each influence may go at each frequency (95 %). NaN where that is not known. */
export type Scatter = Readonly<Partial<Record<Influence, Float64Array>>>;

/** What was measured. It holds no judgement, so the scatter can be estimated again from it. */
export interface Evidence {
  readonly calibration: Calibration;
  /** For each port, the length of line by which the plane was shifted. */
  readonly shift: readonly number[];
  readonly solvedFrom: readonly SolvedInsertion[];
  readonly verified: readonly Insertion[];
}

/** All that is needed to give any corrected sweep its statistical uncertainty. */
export interface UncertaintyBudget extends Evidence {
  /** What the kit stated when the scatter was estimated. */
  readonly stated: { readonly uncertainty?: KitUncertainty; readonly residuals?: StatedResiduals };
  readonly scatter: Scatter;
  /** At each frequency, the share of the trace noise's variance that neighbouring points have in common. */
  readonly drift: Float64Array;
  /** Those of the kit's residuals that count, because nothing else tells of the errors that they stand for. */
  readonly residuals?: StatedResiduals;
  /** What switch terms that are missing or wrong leave, where the standards show that they are. */
  readonly switchErrors?: StatedResiduals;
  /** Where the figures come from and what they leave out, in whole sentences. */
  readonly notes: readonly string[];
  /** Why there is no uncertainty at any frequency, and what would give one. */
  readonly missing?: string;
}
