import { InputError } from '../base/errors.js';
import { formatBand } from '../base/format.js';
import { suggestName } from '../base/suggest.js';
import type { Connection } from '../kit/connection.js';
import { isTwoPort, type Kit, type Medium, type Standard } from '../kit/kit.js';
import { add, complex, div, exp, mul, ONE, scale, sqrt, sub, ZERO, type Complex } from '../rf/complex.js';
import { describeGrid } from '../rf/grid.js';
import { covers, interpolate } from '../rf/interpolate.js';
import { entryAt, networkFrom, newNetwork, SPEED_OF_LIGHT, type Network } from '../rf/network.js';
import { renormalise } from '../rf/renormalise.js';
import { newTrace, setValue, type Trace } from '../rf/trace.js';
import { bilinear, matrix2, newMatrices, setMatrix2, type Matrix2 } from '../rf/two-port.js';
import { Chain } from './chain.js';

const GIGAHERTZ = 1e9;
export const NEPERS_PER_DB = Math.LN10 / 20;

/** γ = α + jβ of the kit's line, per metre. */
export function propagationOf(medium: Medium, frequency: number): Complex {
  const { epsEff, dispersion, conductorLoss = 0, dielectricLoss = 0, cutoff } = medium;
  const permittivity = epsEff + frequency * polynomial(dispersion, frequency);
  const loss = conductorLoss * Math.sqrt(frequency / GIGAHERTZ) + (dielectricLoss * frequency) / GIGAHERTZ;
  const betaAt = (hertz: number): number => (2 * Math.PI * hertz * Math.sqrt(permittivity)) / SPEED_OF_LIGHT;
  const unguided = complex(loss * NEPERS_PER_DB, betaAt(frequency));
  return cutoff === undefined ? unguided : sqrt(add(mul(unguided, unguided), complex(betaAt(cutoff) ** 2)));
}

/** Each frequency as a line's phase goes with it: itself, or in a waveguide √(f² − cutoff²), which is 0 below cutoff. */
export function guidedFrequencies({ cutoff }: Medium, frequencies: Float64Array): Float64Array {
  return cutoff === undefined ? frequencies : frequencies.map((f) => Math.sqrt(Math.max(0, f * f - cutoff * cutoff)));
}

/** The impedance of the kit's line for a propagation constant, where the kit says enough to know it. */
export function lineImpedance(medium: Medium, frequency: number, propagation: Complex): Complex | undefined {
  const { impedance, capacitancePerLength, epsEff } = medium;
  if (capacitancePerLength === undefined) return impedance === undefined ? undefined : complex(impedance);
  if (frequency === 0) return complex(Math.sqrt(epsEff) / (SPEED_OF_LIGHT * capacitancePerLength));
  return div(propagation, complex(0, 2 * Math.PI * frequency * capacitancePerLength));
}

export function reflectionOf(impedance: Complex, z0: number): Complex {
  return div(complex(impedance.re - z0, impedance.im), complex(impedance.re + z0, impedance.im));
}

export function findStandard(kit: Kit, name: string): Standard {
  const standard = kit.standards.get(name);
  if (standard) return standard;
  throw new InputError({
    cause: `The kit has no standard "${name}".`,
    remedy: suggestName(name, kit.standards.keys()),
  });
}

export const portCount = (standard: Standard): number => standard.data?.ports ?? (isTwoPort(standard) ? 2 : 1);

/** The length of the kit's line that lies between the reference planes, or between the plane and a termination. */
export function lengthAtPlane(kit: Kit, standard: Standard): number {
  if (standard.length === undefined) return standard.offset ?? 0;
  if (kit.referencePlane === 'thru-edges') return standard.length;
  return standard.length - ([...kit.standards.values()].find(({ type }) => type === 'thru')?.length ?? 0);
}

/** A standard as the kit defines it, at the reference plane. A match whose inductance is to be fitted has none. */
export function standardNetwork(kit: Kit, name: string, frequencies: Float64Array): Network {
  const standard = findStandard(kit, name);
  if (standard.data) return dataNetwork(standard, standard.data, frequencies, kit.z0);
  const offset = offsetOf(kit, standard, frequencies);
  const s = isTwoPort(standard)
    ? (offset ?? flushTwoPort(standard, frequencies.length))
    : terminationOf(standard, frequencies, kit.z0, offset);
  return { ...newNetwork(new Float64Array(), portCount(standard), kit.z0), frequencies, s };
}

/** The standards of one connection as one network. A port that does not count is matched and isolated. */
export function connectionNetwork(kit: Kit, connection: Connection, frequencies: Float64Array): Network {
  const sides = connection.map((name, port) => {
    if (name === null) return undefined;
    const network = standardNetwork(kit, name, frequencies);
    const earlier = connection.slice(0, port).filter((other) => other === name).length;
    return { name, network, side: earlier % network.ports, copy: Math.floor(earlier / network.ports) };
  });
  const entryOf = (point: number, row: number, column: number): Complex => {
    const [to, from] = [sides[row], sides[column]];
    const joined = to && from && to.name === from.name && to.copy === from.copy;
    return joined ? entryAt(to.network, point, to.side, from.side) : ZERO;
  };
  return networkFrom(frequencies, connection.length, entryOf, kit.z0);
}

/** A load's reflection at the reference plane at each frequency, as a bilinear map of its inductance. */
export function loadOverInductance(kit: Kit, load: Standard, frequencies: Float64Array): Float64Array {
  const maps = newMatrices(frequencies.length);
  for (let point = 0; point < frequencies.length; point++) {
    setMatrix2(maps, point, seriesTermination(load, frequencies[point], kit.z0));
  }
  const offset = offsetOf(kit, load, frequencies);
  if (!offset) return maps;
  const map = new Chain();
  for (let point = 0; point < frequencies.length; point++) {
    map.start(offset, point).toScaledCascade().times(maps, point).store(maps, point);
  }
  return maps;
}

/** Outside its `range` a standard is never relied on, so its data need not reach there: the nearest value stands in. */
function dataNetwork({ name, range, at }: Standard, data: Network, frequencies: Float64Array, z0: number): Network {
  const [low, high] = [data.frequencies[0], data.frequencies[data.frequencies.length - 1]];
  const isIdle = (f: number): boolean => range !== undefined && (f < range.from || f > range.to);
  const wanted = frequencies.map((f) => (isIdle(f) ? Math.min(high, Math.max(low, f)) : f));
  if (!covers(data.frequencies, wanted)) {
    throw new InputError({
      at,
      cause: `The data of standard ${name} covers ${formatBand(low, high)}, but the sweep has ${describeGrid(frequencies)}.`,
      remedy: 'Kit data is never extrapolated. Narrow the sweep, or give the standard a range.',
    });
  }
  const network = { ...interpolate(data, wanted), frequencies };
  const isReferred = !data.z0ByPoint && data.z0.every(({ re, im }) => re === z0 && im === 0);
  return isReferred ? network : renormalise(network, z0);
}

function flushTwoPort({ attenuation = 0 }: Standard, points: number): Float64Array {
  const s = newMatrices(points);
  const transmission = 10 ** (-attenuation / 20);
  for (let at = 0; at < s.length; at += 8) s[at + 2] = s[at + 4] = transmission;
  return s;
}

/** A one-port standard's reflection, through its `offset` if it has one. */
function terminationOf(standard: Standard, frequencies: Float64Array, z0: number, offset?: Float64Array): Trace {
  const reflections = (standard.type === 'open' ? openEnd : seriesEnd)(standard, frequencies, z0);
  if (!offset) return reflections;
  const map = new Chain();
  for (let point = 0; point < frequencies.length; point++) {
    map.start(offset, point).toScaledCascade().map(reflections, point, reflections);
  }
  return reflections;
}

function openEnd(open: Standard, frequencies: Float64Array, z0: number): Trace {
  const reflections = newTrace(frequencies.length);
  for (let point = 0; point < frequencies.length; point++) {
    const shunt = shuntOf(open, frequencies[point], z0);
    setValue(reflections, point, div(sub(ONE, shunt), add(ONE, shunt)));
  }
  return reflections;
}

function seriesEnd(standard: Standard, frequencies: Float64Array, z0: number): Trace {
  const reflections = newTrace(frequencies.length);
  const inductance = standard.inductance === 'fit' ? undefined : standard.inductance;
  for (let point = 0; point < frequencies.length; point++) {
    const map = seriesTermination(standard, frequencies[point], z0);
    setValue(reflections, point, bilinear(map, complex(polynomial(inductance, frequencies[point]))));
  }
  return reflections;
}

/** The reflection of a resistance in series with L, shunted by any capacitance, as a bilinear map of L. */
function seriesTermination(standard: Standard, frequency: number, z0: number): Matrix2 {
  const resistance = (standard.resistance ?? (standard.type === 'load' ? z0 : 0)) / z0;
  const reactance = (2 * Math.PI * frequency) / z0;
  const shunt = shuntOf(standard, frequency, z0).im;
  // (z·(1 − y) − 1)/(z·(1 + y) + 1), with z = resistance + j·reactance·L and y = j·shunt
  // prettier-ignore
  return [
    reactance * shunt, reactance, resistance - 1, -resistance * shunt,
    -reactance * shunt, reactance, resistance + 1, resistance * shunt,
  ];
}

function shuntOf({ capacitance }: Standard, frequency: number, z0: number): Complex {
  return complex(0, 2 * Math.PI * frequency * polynomial(capacitance, frequency) * z0);
}

/** The S matrix of the line in front of a termination, or of a whole thru, line or attenuator, if it has any length. */
function offsetOf(kit: Kit, standard: Standard, frequencies: Float64Array): Float64Array | undefined {
  const { delay = 0, offsetImpedance, attenuation = 0 } = standard;
  const length = lengthAtPlane(kit, standard);
  if (length === 0 && delay === 0) return undefined;
  const s = newMatrices(frequencies.length);
  const guided = guidedFrequencies(kit.medium, frequencies);
  const { offsetLoss, lossyDelay } = skinEffectOf(kit, standard, length);
  for (let point = 0; point < frequencies.length; point++) {
    const frequency = frequencies[point];
    const omega = 2 * Math.PI * frequency;
    const gamma = propagationOf(kit.medium, frequency);
    const isMedium = length !== 0 && offsetImpedance === undefined && attenuation === 0;
    const lossless = (isMedium && lineImpedance(kit.medium, frequency, gamma)) || complex(offsetImpedance ?? kit.z0);
    // The skin effect adds as much reactance as resistance.
    const skin = (offsetLoss * Math.sqrt(frequency / GIGAHERTZ)) / 2;
    const nepers = (skin * lossyDelay) / lossless.re;
    const impedance = omega === 0 ? lossless : add(lossless, complex(skin / omega, -skin / omega));
    const phase = nepers + 2 * Math.PI * guided[point] * delay;
    const exponent = add(scale(gamma, length), complex(nepers + attenuation * NEPERS_PER_DB, phase));
    setMatrix2(s, point, uniformLine(exp(scale(exponent, -1)), reflectionOf(impedance, kit.z0)));
  }
  return s;
}

/** The loss in ohm/s, and the delay that has it. A loss in decibels is of the whole standard, as it is measured. */
function skinEffectOf(kit: Kit, standard: Standard, length: number): { offsetLoss: number; lossyDelay: number } {
  const { delay = 0, offsetLoss = 0, offsetDecibels, offsetImpedance } = standard;
  const delayOf = (metres: number): number => delay + (metres * Math.sqrt(kit.medium.epsEff)) / SPEED_OF_LIGHT;
  const whole = Math.abs(delayOf(standard.length ?? length));
  if (offsetDecibels === undefined || whole === 0) return { offsetLoss, lossyDelay: delay };
  const oneWay = (offsetDecibels * NEPERS_PER_DB) / (isTwoPort(standard) ? 1 : 2);
  const impedance = offsetImpedance ?? kit.medium.impedance ?? kit.z0;
  return { offsetLoss: (2 * impedance * oneWay) / whole, lossyDelay: delayOf(length) };
}

/** The S matrix of a line with this transmission, whose impedance reflects `step`. */
export function uniformLine(transmission: Complex, step: Complex): Matrix2 {
  if (step.re === 0 && step.im === 0) return matrix2(ZERO, transmission, transmission, ZERO);
  const [roundTrip, twoSteps] = [mul(transmission, transmission), mul(step, step)];
  const echoes = sub(ONE, mul(twoSteps, roundTrip));
  const s11 = div(mul(step, sub(ONE, roundTrip)), echoes);
  const s21 = div(mul(transmission, sub(ONE, twoSteps)), echoes);
  return matrix2(s11, s21, s21, s11);
}

function polynomial(coefficients: readonly number[] | undefined, x: number): number {
  let sum = 0;
  if (coefficients) for (let power = coefficients.length - 1; power >= 0; power--) sum = sum * x + coefficients[power];
  return sum;
}
