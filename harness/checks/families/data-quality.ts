// IEEE 370's initial quality figures of a passive network's data: each one value for a band, in per cent.
import { abs, conj, mul, sub } from '../../rf/complex.js';
import { largestGain } from '../../rf/largest-gain.js';
import { entryAt, type Network } from '../../rf/network.js';
import { entriesInUse, isReflection } from '../entries.js';
import { sweptQuantity, type Quantity, type Reading, type SParameter, type Swept } from '../quantity.js';
import { EFFICIENCY } from './traits.js';

/** A point that is this far beyond its allowance costs its whole share of the figure. */
const WHOLE_PENALTY = 0.1;
const [PASSIVE, RECIPROCAL] = [1.00001, 1e-6];
/** A bend this slight is rounding. */
const STRAIGHT = 1e-12;

type Read = (observation: Swept, points: readonly number[]) => Reading | string;

/** A causal S-parameter bends clockwise on a polar plot. This is the share of the bending that does, for the worst one. */
const causality: Read = (observation, points) => {
  if (points.length < 3) return 'it needs at least three points';
  const entries = entriesInUse(observation);
  const share = Math.min(...entries.map((entry) => clockwiseShare(observation.network, entry, points)));
  return { entries, valueAt: () => 100 * share };
};

function clockwiseShare(network: Network, [row, column]: SParameter, points: readonly number[]): number {
  let [clockwise, total] = [0, 0];
  for (let index = 2; index < points.length; index++) {
    const [first, middle, last] = [2, 1, 0].map((back) => entryAt(network, points[index - back], row, column));
    const bend = mul(sub(middle, first), conj(sub(last, middle)));
    if (Math.abs(bend.im) <= STRAIGHT * Math.abs(bend.re)) continue;
    clockwise += Math.max(0, bend.im);
    total += Math.abs(bend.im);
  }
  return total === 0 ? 1 : clockwise / total;
}

const passivity: Read = (observation, points) => {
  const entries = entriesInUse(observation);
  const ports = entries.filter(isReflection).map(([port]) => port);
  return penalised(entries, points, (point) => largestGain(observation.network, point, ports) - PASSIVE);
};

const reciprocity: Read = (observation, points) => {
  const { network } = observation;
  const entries = entriesInUse(observation).filter((entry) => !isReflection(entry));
  if (entries.length === 0) return 'the standard is on one port only';
  const differenceAt = (point: number, [row, column]: SParameter): number =>
    abs(sub(entryAt(network, point, row, column), entryAt(network, point, column, row)));
  return penalised(
    entries,
    points,
    (point) => entries.reduce((sum, entry) => sum + differenceAt(point, entry), 0) / entries.length - RECIPROCAL,
  );
};

/** The figure is reported at the point that costs it most. */
function penalised(entries: SParameter[], points: readonly number[], excessAt: (point: number) => number): Reading {
  const excesses = points.map((point) => Math.max(0, excessAt(point)));
  const penalty = excesses.reduce((sum, excess) => sum + excess, 0) / WHOLE_PENALTY / points.length;
  const worst = excesses.reduce((best, excess, index) => (excess > excesses[best] ? index : best), 0);
  return { entries, valueAt: () => 100 * Math.max(0, 1 - penalty), focus: points[worst] };
}

export function dataQualityQuantities(): Quantity[] {
  const figure = (property: string, ports: number, read: Read): Quantity =>
    sweptQuantity(
      {
        name: `${property}_quality`,
        aliases: [`${property[0]}qm`],
        units: '%',
        description: `IEEE 370 ${property}`,
        ports,
        ...EFFICIENCY,
        range: [0, 100],
        overBand: true,
        lacksUncertainty: true,
      },
      (observation, _, points) => read(observation, points),
    );
  return [figure('causality', 1, causality), figure('passivity', 1, passivity), figure('reciprocity', 2, reciprocity)];
}
