// The figures of merit of a fixture's solved halves.
import { abs, arg, div, mul, sub, type Complex } from '../../rf/complex.js';
import { entryAt, entryTrace, type Network } from '../../rf/network.js';
import { pickPorts } from '../../rf/select.js';
import { evenSpacing, resolutionOf } from '../../rf/time/band.js';
import { timeResponse, type TimeResponse } from '../../rf/time/response.js';
import type { FixtureHalves } from '../calibration.js';
import { widestStretch } from './launches.js';

/** The view in time reaches this many resolutions beyond each end of the launch. */
const MARGIN = 3;

export const lossOf = (value: Complex): number => -20 * Math.log10(abs(value));

/** By the port, from 0. Each has its own port 1 at the cable. */
export function launchesOf({ left, right }: FixtureHalves): Map<number, Network> {
  const halves = [left, right && pickPorts(right, [1, 0])];
  return new Map(halves.flatMap((half, port) => (half ? [[port, half] as const] : [])));
}

export const returnLossOf = (launch: Network): Float64Array =>
  launch.frequencies.map((_, point) => lossOf(entryAt(launch, point, 0, 0)));

export const insertionLossOf = (launch: Network): Float64Array =>
  launch.frequencies.map((_, point) => lossOf(entryAt(launch, point, 1, 0)));

/** One way, from the trusted neighbours of each point. The round trip's phase is used, since it has no doubtful sign. */
export function delayOf(launch: Network, trusted: Uint8Array): Float64Array {
  const { frequencies } = launch;
  const roundTrip = (point: number): Complex => mul(entryAt(launch, point, 1, 0), entryAt(launch, point, 0, 1));
  const lag = (from: number, to: number): number => (from === to ? 0 : arg(div(roundTrip(from), roundTrip(to))));
  return frequencies.map((_, point) => {
    const [below, above] = [point - 1, point + 1].map((other) => (trusted[other] === 1 ? other : point));
    return (lag(below, point) + lag(point, above)) / (4 * Math.PI * (frequencies[above] - frequencies[below]));
  });
}

/** The largest |ΔS| between two launches. */
export function asymmetryOf(one: Network, other: Network): Float64Array {
  const distance = (point: number, row: number, column: number): number =>
    abs(sub(entryAt(one, point, row, column), entryAt(other, point, row, column)));
  return one.frequencies.map((_, point) =>
    Math.max(distance(point, 0, 0), distance(point, 1, 0), distance(point, 0, 1), distance(point, 1, 1)),
  );
}

export interface LaunchEchoes {
  readonly response: TimeResponse;
  /** In seconds: the round trip from the cable to the reference plane, and how close two echoes can be told apart. */
  readonly roundTrip: number;
  readonly resolution: number;
}

/** What the cable sees of a launch, over time. It needs evenly spaced, trusted points. */
export function echoesOf(launch: Network, trusted: Uint8Array): LaunchEchoes | undefined {
  const [first, end] = widestStretch(trusted);
  const stretch = launch.frequencies.slice(first, end);
  const band = evenSpacing(stretch);
  const reflection = entryTrace(launch, 0, 0).slice(2 * first, 2 * end);
  if (!band || !reflection.every(Number.isFinite)) return undefined;
  const delays = delayOf(launch, trusted).slice(first, end).sort();
  const [roundTrip, resolution] = [2 * delays[delays.length >> 1], resolutionOf(band)];
  const start = -MARGIN * resolution;
  const stop = roundTrip + MARGIN * resolution;
  if (!(roundTrip > 0) || stop - start > 1 / band.step) return undefined;
  return { response: timeResponse(stretch, reflection, { start, stop }), roundTrip, resolution };
}
