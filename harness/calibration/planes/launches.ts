import { SPEED_OF_LIGHT } from '../../rf/network.js';
import { evenSpacing, resolutionOf } from '../../rf/time/band.js';
import { timeResponse, type TimeResponse } from '../../rf/time/response.js';
import type { Calibration } from '../calibration.js';
import { termsOfPort } from '../terms.js';

/** How far back the view reaches, in resolutions. */
const REACH = 20;

export interface LaunchView {
  /** For each port, from 0, the echoes of all that lies behind its reference plane. */
  readonly ports: ReadonlyMap<number, TimeResponse>;
  /** In m/s, where the lines have told it. */
  readonly velocity?: number;
}

/**
 * A port's source match is what a device sees as it looks back into the fixture, so its time domain shows each launch
 * at its distance from the reference plane. It is taken over the widest trusted stretch.
 */
export function launchView({
  frequencies,
  trusted,
  model,
  byProducts,
  remainingErrors,
}: Calibration): LaunchView | undefined {
  const [first, end] = widestStretch(trusted);
  const stretch = frequencies.slice(first, end);
  const band = evenSpacing(stretch);
  if (!band || remainingErrors) return undefined;
  const start = -resolutionOf(band);
  const span = { start, stop: Math.min(-REACH * start, start + 1 / band.step) };
  const ports = [0, 1].flatMap((port) => {
    const match = termsOfPort(model, port)?.sourceMatch.slice(2 * first, 2 * end);
    return match?.every(Number.isFinite) ? [[port, timeResponse(stretch, match, span)] as const] : [];
  });
  // An echo travels at the group velocity.
  const beta = (point: number): number => byProducts.propagation?.[2 * point + 1] ?? NaN;
  const velocity = (2 * Math.PI * band.step * (band.count - 1)) / (beta(end - 1) - beta(first));
  const isPlausible = velocity > 0 && velocity < 1.1 * SPEED_OF_LIGHT;
  return { ports: new Map(ports), ...(isPlausible && { velocity }) };
}

export function widestStretch(trusted: Uint8Array): [first: number, end: number] {
  let widest: [number, number] = [0, 0];
  for (let first = trusted.indexOf(1), end: number; first >= 0; first = trusted.indexOf(1, end)) {
    end = trusted.includes(0, first) ? trusted.indexOf(0, first) : trusted.length;
    if (end - first > widest[1] - widest[0]) widest = [first, end];
  }
  return widest;
}
