import { BenchError, type SourceLocation } from '../base/errors.js';

/** A depletion-mode transistor, in volts, amperes and watts. It is plain JSON. */
export interface Device {
  readonly part: string;
  readonly pinchOff: number;
  readonly threshold?: { readonly min: number; readonly max: number };
  readonly ratings: {
    readonly vgsMin: number;
    readonly vgsMax: number;
    readonly vds: number;
    /** For a point at or below pinch-off. Absent unless the sequence gives it. */
    readonly vdsPinched?: number;
    readonly id: number;
    readonly ig: number;
    readonly dissipation: number;
  };
}

interface PointBase {
  /** As the sequence names it, or made from its values. Unique within a step. */
  readonly name: string;
  readonly vds: number;
  readonly at?: SourceLocation;
}

export interface VgsPoint extends PointBase {
  readonly kind: 'vgs';
  readonly vgs: number;
  /** The drain supply's current limit, if the sequence gives it. */
  readonly limit?: number;
}

export interface IdqPoint extends PointBase {
  readonly kind: 'idq';
  readonly idq: number;
  /** A fraction of `idq`. */
  readonly tolerance: number;
  readonly limit?: number;
  /** The gate is set once, and the current may then drift. */
  readonly trim?: false;
}

/** The current `id` is forced, and `vds` is the most that the drain may rise to. */
export interface ForcedPoint extends PointBase {
  readonly kind: 'id';
  readonly vgs: number;
  readonly id: number;
  /** A fraction of `id`. */
  readonly tolerance: number;
}

export type BiasPoint = VgsPoint | IdqPoint | ForcedPoint;

/** Whether the gate is adjusted to hold the current for as long as the point lasts. */
export const isTrimmed = (point: BiasPoint): point is IdqPoint & { readonly trim?: undefined } =>
  point.kind === 'idq' && point.trim !== false;

interface Span {
  readonly least: number;
  readonly most: number;
}

/** At the device's terminals, after the bias path's drop and less the ammeters' zeros. `ig` keeps its sign. */
export interface BiasReading {
  readonly vgs: number;
  readonly vds: number;
  readonly id: number;
  readonly ig: number;
  /** The supply that was at its limit, if one was. Such a reading never passes. */
  readonly limited?: 'gate' | 'drain';
  /** How far each true value may lie from the reading. */
  readonly uncertainty?: Readonly<Record<'vgs' | 'vds' | 'id' | 'ig', number>>;
  /** It is the mean of the readings during a sweep, which spanned these currents. */
  readonly swept?: { readonly id: Span; readonly ig: Span; readonly idBefore: number };
}

/** No part is in the socket, or it makes no contact. That says nothing of the part, so the operator may try again. */
export class ContactFault extends BenchError {
  override readonly name = 'ContactFault';
}

/** The device, not the bench, is at fault: it is powered down and fails, and the lot goes on. */
export class DeviceFault extends Error {
  override readonly name = 'DeviceFault';

  constructor(
    message: string,
    /** It becomes a failed check of this quantity: `id`, `ig`, `dissipation`, `pinch_off`, `idq` or `oscillation`. */
    readonly evidence: { readonly of: string; readonly value: number; readonly limit: number; readonly units: string },
    readonly reading?: BiasReading,
  ) {
    super(message);
  }
}
