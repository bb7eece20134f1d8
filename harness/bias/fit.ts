// What a bias point asks of the supplies, and whether they can give it.
import { BenchError, type Problem } from '../base/errors.js';
import { formatValue } from '../base/format.js';
import type { BiasPoint, Device } from '../bench/device.js';
import type { BiasNeeds, CurrentLimits } from '../bench/needs.js';
import type { Meter, Meters } from './meter.js';
import { TERMINALS, type Terminal } from './path.js';

/** A limit counts as resolved when this share of it is. */
const SHARE_OF_LIMIT = 0.25;

const DRIVEN_OPEN = {
  cause: 'RF of this power opens the channel, so the rating "vds_pinched" does not apply.',
  remedy: 'Keep the drain voltage within the rating "vds", or lower the power.',
};

/** A difference of current that an ammeter has to show, and what asks for it. */
export interface Precision {
  readonly amperes: number;
  readonly purpose: string;
}

const amps = (value: number): string => formatValue(value, 'A');
const volts = (value: number): string => formatValue(value, 'V');

/** The current that a point sets, if it sets one. */
export const targetOf = (point: BiasPoint): number | undefined =>
  point.kind === 'idq' ? point.idq : point.kind === 'id' ? point.id : undefined;

/** The finest that this point needs of one supply. */
export function precisionFor(terminal: Terminal, point: BiasPoint, needs: BiasNeeds): Precision {
  const name = terminal === 'gate' ? 'ig' : 'id';
  const wanted = (needs[name] ?? []).flatMap((limits) => precisionsOf(name, limits));
  if (terminal === 'drain' && point.kind !== 'vgs') {
    const target = targetOf(point)!;
    const purpose = `${amps(target)} to within ${formatValue(100 * point.tolerance, '%')}`;
    wanted.push({ amperes: point.tolerance * target, purpose });
  }
  return wanted.reduce((a, b) => (b.amperes < a.amperes ? b : a), { amperes: Infinity, purpose: '' });
}

function precisionsOf(name: string, { min = NaN, max = NaN }: CurrentLimits): Precision[] {
  const widths = [SHARE_OF_LIMIT * Math.abs(min), SHARE_OF_LIMIT * Math.abs(max), (max - min) / 2];
  // A limit near 0 beside a real one only bounds the other side.
  const [nearer, further] = [Math.abs(min), Math.abs(max)].sort((a, b) => a - b);
  const least = nearer < SHARE_OF_LIMIT * further ? SHARE_OF_LIMIT * further : 0;
  const limits = [min, max].filter(Number.isFinite).map(amps).join(' to ');
  return widths
    .filter((width) => width > 0 && width >= least)
    .map((amperes) => ({ amperes, purpose: `a limit of ${limits} on ${name}` }));
}

/** Why the supplies cannot serve a point, by all that is known of them so far. */
export function supplyProblems(meters: Meters, device: Device, point: BiasPoint, needs: BiasNeeds): Problem[] {
  const unresolved = TERMINALS.flatMap((terminal) => {
    const precision = precisionFor(terminal, point, needs);
    const shortcoming = meters[terminal].shortcoming(precision.amperes);
    if (!shortcoming) return [];
    return unresolvedProblem(terminal, shortcoming, meters[terminal][shortcoming], precision);
  });
  const overdriven = needs.driven && point.vds > device.ratings.vds ? [DRIVEN_OPEN] : [];
  return [...rangeProblems(meters, device, point), ...overdriven, ...unresolved].map((problem) => ({
    at: point.at,
    ...problem,
  }));
}

export function unresolvedProblem(
  terminal: Terminal,
  by: 'resolution' | 'noise',
  size: number,
  { purpose }: Precision,
): Problem {
  const flaw = by === 'noise' ? `has ${formatValue(size, 'A', 2)} of noise` : `reads in steps of ${amps(size)}`;
  return {
    cause: `The ${terminal} supply's ammeter ${flaw}, so it cannot resolve ${purpose}.`,
    remedy:
      'Use a supply with a finer ammeter, such as a source-measure unit, or ask for a larger current or tolerance.',
  };
}

export const benchErrorOf = ({ cause, remedy }: Problem): BenchError => new BenchError(`${cause} ${remedy}`);

function rangeProblems({ gate, drain }: Meters, { pinchOff, ratings }: Device, point: BiasPoint): Problem[] {
  const target = targetOf(point) ?? 0;
  const { maxCurrent = Infinity } = drain.model;
  const limit = point.kind === 'id' ? point.id : (point.limit ?? Math.min(ratings.id, ratings.dissipation / point.vds));
  const lacks = [
    ...[pinchOff, point.kind === 'idq' ? pinchOff : point.vgs].map((setting) => voltageLack(gate, setting)),
    voltageLack(drain, point.vds),
    target > maxCurrent && `The drain supply gives at most ${amps(maxCurrent)}, not ${amps(target)}.`,
  ];
  const tooSmall = (meter: Meter, current: number): Problem[] => {
    const { leastLimit = 0 } = meter.model;
    if (current >= leastLimit) return [];
    const cause = `The ${meter.terminal} supply cannot limit its current to ${amps(current)}: its least limit is ${amps(leastLimit)}.`;
    return [
      { cause, remedy: 'Use a supply with a lower range, such as a source-measure unit, or allow more current.' },
    ];
  };
  const remedy = 'Use another model or channel, or change the bias point.';
  return [
    ...[...new Set(lacks)].flatMap((cause) => (cause ? { cause, remedy } : [])),
    ...tooSmall(gate, ratings.ig),
    ...tooSmall(drain, limit),
  ];
}

function voltageLack({ terminal, model }: Meter, setting: number): string | undefined {
  const { minVoltage = -Infinity, maxVoltage = Infinity } = model;
  if (setting >= minVoltage && setting <= maxVoltage) return undefined;
  const hint =
    setting < 0 && minVoltage === 0 ? ' A unipolar supply must be wired reversed, and say `reversed: true`.' : '';
  return `The ${terminal} supply gives ${volts(minVoltage)} to ${volts(maxVoltage)}, not ${volts(setting)}.${hint}`;
}
