// The sweeps and the tone that a visit uses.
import type { Sweep, SweepSegment, WaveRequest } from '../../bench/instruments.js';
import type { TrialSettings } from '../settings.js';

const IF_BANDWIDTH = 1e3;
/** Enough to follow the ripple of a few metres of cable over 2 GHz. The other sweeps only try their commands. */
const POINTS = { linear: 201, other: 11 };

function frequenciesOf(type: Sweep['type'], { start, stop, points }: SweepSegment): number[] {
  return Array.from({ length: points }, (_, index) => {
    const share = index / (points - 1);
    return type === 'log' ? start * (stop / start) ** share : start + (stop - start) * share;
  });
}

export function trialSweep(type: Sweep['type'], { start, stop, power }: TrialSettings): Sweep {
  const points = type === 'linear' ? POINTS.linear : POINTS.other;
  const third = Math.round((stop - start) / 3);
  const ends = type === 'segmented' ? [start, start + third, stop - third, stop] : [start, stop];
  const segments = ends.flatMap((end, index) => (index % 2 ? [{ start: ends[index - 1], stop: end, points }] : []));
  const frequencies = Float64Array.from(segments.flatMap((segment) => frequenciesOf(type, segment)));
  return { type, segments, frequencies, power, ifBandwidth: IF_BANDWIDTH, averages: type === 'linear' ? 1 : 2 };
}

export function trialTone({ start, power, harmonics }: TrialSettings): WaveRequest {
  return { frequency: start, power, sourcePort: 0, harmonics, ifBandwidth: IF_BANDWIDTH };
}
