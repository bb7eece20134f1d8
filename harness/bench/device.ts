import type { SourceLocation } from '../base/errors.js';

/** A depletion-mode transistor, in volts, amperes and watts. It is plain JSON. */
export interface Device {
  readonly part: string;
  readonly pinchOff: number;
  readonly threshold?: { readonly min: number; readonly max: number };
  readonly ratings: {
    readonly vgsMin: number;
    readonly vgsMax: number;
    readonly vds: number;
    readonly id: number;
    readonly ig: number;
    readonly dissipation: number;
  };
}

export type BiasPoint = {
  /** As the sequence names it, or made from its values. Unique within a step. */
  readonly name: string;
  readonly vds: number;
  readonly at?: SourceLocation;
} & (
  | { readonly kind: 'vgs'; readonly vgs: number }
  /** `tolerance` is a fraction of `idq`. */
  | { readonly kind: 'idq'; readonly idq: number; readonly tolerance: number }
);

/** At the device's terminals, after the bias path's drop. `ig` keeps its sign. */
export interface BiasReading {
  readonly vgs: number;
  readonly vds: number;
  readonly id: number;
  readonly ig: number;
  /** The supply that was at its limit, if one was. Such a reading never passes. */
  readonly limited?: 'gate' | 'drain';
}

/** The device, not the bench, is at fault: it is powered down and fails, and the lot goes on. */
export class DeviceFault extends Error {
  override readonly name = 'DeviceFault';

  constructor(
    message: string,
    /** It becomes a failed check of this quantity: `id`, `ig`, `dissipation`, `pinch_off` or `idq`. */
    readonly evidence: { readonly of: string; readonly value: number; readonly limit: number; readonly units: string },
    readonly reading?: BiasReading,
  ) {
    super(message);
  }
}
