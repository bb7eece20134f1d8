import { formatValue } from '../../../harness/base/format.js';
import type { Currents, Voltages } from '../physics/hemt.js';

/** The transistor's absolute maximum ratings. A sequence's own ratings should lie inside them. */
const ABSOLUTE = { vgsMin: -10.05, vgsMax: 2, vds: 84, id: 1.5, forwardIg: 10e-3, dissipation: 25 };
/** With its channel closed, it takes any drain voltage at which no more than this flows. */
const HARMLESS_AVALANCHE = 0.02;
/** A channel that is wide open survives no more than this. */
const OPEN_CHANNEL = { above: -0.5, vds: 5, id: 0.1 };

export interface Stress extends Voltages, Currents {
  /** In watts. */
  readonly heat: number;
  /** Whether a working supply reaches the gate. */
  readonly gateHeld: boolean;
  /** What the drain supply is trying to reach. */
  readonly drainSetting: number;
}

/** Why the transistor dies of this, if it does. */
export function causeOfRuin({ vgs, vds, id, ig, heat, gateHeld, drainSetting }: Stress): string | undefined {
  const meant = gateHeld && drainSetting <= OPEN_CHANNEL.vds;
  if (vgs > OPEN_CHANNEL.above && (vds > OPEN_CHANNEL.vds || (id > OPEN_CHANNEL.id * 1.001 && !meant))) {
    return `drain power on a gate that was not held (${formatValue(vds, 'V')}, ${formatValue(id, 'A')})`;
  }
  if (vgs < ABSOLUTE.vgsMin || vgs > ABSOLUTE.vgsMax) return `${formatValue(vgs, 'V')} on the gate`;
  if (vds > ABSOLUTE.vds && id > HARMLESS_AVALANCHE) return `${formatValue(vds, 'V')} on the drain`;
  if (id > ABSOLUTE.id) return `${formatValue(id, 'A')} of drain current`;
  if (ig > ABSOLUTE.forwardIg) return `${formatValue(ig, 'A')} of forward gate current`;
  return heat > ABSOLUTE.dissipation ? `${formatValue(heat, 'W')} of dissipation` : undefined;
}

/** Whether it is dangerous to put a device in or take one out. */
export const isLive = ({ vgs, vds }: Voltages): boolean => Math.abs(vgs) > 0.5 || Math.abs(vds) > 1;
