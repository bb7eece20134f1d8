import { InputError } from '../base/errors.js';
import { plural } from '../base/format.js';
import { div, mul, ONE, sub } from '../rf/complex.js';
import { describeGrid, indicesOn, requireSameGrid, sameGrid } from '../rf/grid.js';
import { divideMatrices, matrixAt, multiplyMatrices, setMatrix, subtractMatrices, type Matrix } from '../rf/matrix.js';
import { entryAt, networkFrom, newNetwork, setEntry, type Network } from '../rf/network.js';
import { valueAt } from '../rf/trace.js';

import { pickFromArrays } from './arrays.js';
import type { Calibration, SParameter, ErrorModel, PartialCorrection, PortTerms, TwelveTerms } from './calibration.js';
import { allEntries, needsReverseSweep } from './catalogue.js';
import { divideInPlace, normaliseInPlace, setProduct } from './in-place.js';
import { readingsOf, removeSwitchTerms } from './raw.js';
import { inRawReference } from './reference.js';
import { correctedReflection, twelveTerms } from './terms.js';
import { describeUnmeasured, findUnmeasured, type Unmeasured } from './unmeasured/device.js';

export interface CorrectionOptions {
  /** For `one-path`: the device turned round. */
  readonly reverse?: Network;
}

/**
 * The device behind a raw sweep, whose frequencies must be the calibration's or some of them. It works on
 * S-parameters throughout, so a device that transmits nothing is corrected like any other.
 * It takes the numbers as they come: `unmeasuredIn` tells whether they were all measured.
 */
export function correct(calibration: Calibration, raw: Network, { reverse }: CorrectionOptions = {}): Network {
  requirePorts(calibration, raw);
  const onGrid = onFrequencies(calibration, raw.frequencies);
  const read = (sweep: Network): Network => inRawReference(calibration, readingsOf(sweep));
  const s = apply(onGrid, withReverse(calibration, read(raw), reverse && read(reverse)));
  return { ...newNetwork(new Float64Array(), portsIn(onGrid.model), onGrid.z0), frequencies: raw.frequencies, s };
}

/** `correct` for a sweep from outside, which is refused if part of it was filled in and not measured. */
export function correctMeasured(calibration: Calibration, raw: Network, options: CorrectionOptions = {}): Network {
  const corrected = correct(calibration, raw, options);
  refuseUnmeasured(onFrequencies(calibration, raw.frequencies), raw, options);
  return corrected;
}

/** Refuses a sweep that was only partly measured, and gives a warning where the other entries still stand. */
export function refuseUnmeasured(calibration: Calibration, raw: Network, options: CorrectionOptions): string[] {
  const unmeasured = unmeasuredIn(calibration, raw, options);
  if (!unmeasured?.spoilsAll) return unmeasured ? [describeUnmeasured(unmeasured)] : [];
  throw new InputError({
    cause: `This ${calibration.method} correction cannot be made: ${describeUnmeasured(unmeasured)}.`,
    remedy: 'Save every S-parameter. If the analyser drives port 1 only, calibrate with one-path or enhanced-response.',
  });
}

/** What this calibration reads of a raw sweep on its own frequencies, but no receiver measured. */
export function unmeasuredIn(
  calibration: Calibration,
  raw: Network,
  { reverse }: CorrectionOptions = {},
): Unmeasured | undefined {
  const { model } = calibration;
  if (model.kind === 'one-port') {
    const port = raw.ports === 1 ? 0 : model.port;
    return findUnmeasured(calibration, raw, [[port, port]]);
  }
  const entries = correctedEntries(calibration).filter(([, column]) => !reverse || column === 0);
  const found = [raw, ...(reverse ? [reverse] : [])].flatMap(
    (each) => findUnmeasured(calibration, each, entries) ?? [],
  );
  return found.find(({ spoilsAll }) => spoilsAll) ?? found.at(0);
}

/** The calibration at some of its own frequencies. Error terms are never interpolated. */
export function onFrequencies(calibration: Calibration, frequencies: Float64Array): Calibration {
  if (sameGrid(calibration.frequencies, frequencies)) return calibration;
  const indices = indicesOn(calibration.frequencies, frequencies);
  if (!indices) {
    throw new InputError({
      cause: `The frequencies differ: the calibration has ${describeGrid(calibration.frequencies)}, but the sweep has ${describeGrid(frequencies)}.`,
      remedy: "Measure at the calibration's frequencies or some of them, or ask refplane correct to --interpolate.",
    });
  }
  const { trusted, untrusted, ...terms } = calibration;
  const picked = pickFromArrays(terms, trusted.length, indices);
  return {
    ...picked,
    trusted: Uint8Array.from(indices, (index) => trusted[index]),
    untrusted: untrusted.flatMap((band) => {
      const inside = picked.frequencies.filter((frequency) => frequency >= band.from && frequency <= band.to);
      return inside.length === 0 ? [] : [{ ...band, from: inside[0], to: inside[inside.length - 1] }];
    }),
  };
}

/** The entries of `correct`'s result that are corrected. A partial correction leaves the others raw. */
export function correctedEntries({ model }: Calibration): SParameter[] {
  return model.kind === 'twelve-term' && model.partial ? [...model.partial.entries] : allEntries(portsIn(model));
}

function portsIn(model: ErrorModel): number {
  if (model.kind === 'leaky') return model.ports;
  return model.kind === 'one-port' ? 1 : 2;
}

function requirePorts({ model, method }: Calibration, { ports }: Network): void {
  if (model.kind === 'one-port' ? ports === 1 || ports > model.port : ports === portsIn(model)) return;
  const covered = model.kind === 'one-port' ? `port ${model.port + 1}` : plural(portsIn(model), 'port');
  throw new InputError({
    cause: `This ${method} calibration is for ${covered}, but the sweep has ${plural(ports, 'port')}.`,
    remedy: `Give a raw sweep of ${covered}.`,
  });
}

/** With one path only, the device turned round gives what port 2 would have read. */
function withReverse({ method }: Calibration, raw: Network, reverse: Network | undefined): Network {
  if (!needsReverseSweep(method)) {
    if (!reverse) return raw;
    throw new InputError({ cause: `A ${method} calibration takes no reverse sweep.`, remedy: 'Leave out --reverse.' });
  }
  if (reverse?.ports !== 2) {
    throw new InputError({
      cause: `A ${method} calibration also needs a two-port sweep of the device turned round.`,
      remedy: 'Give it with --reverse, or calibrate with enhanced-response to correct S11 and S21 alone.',
    });
  }
  requireSameGrid({ ...raw, name: 'the forward sweep' }, { ...reverse, name: 'the reverse sweep' });
  return networkFrom(raw.frequencies, 2, (point, row, column) =>
    column === 0 ? entryAt(raw, point, row, 0) : entryAt(reverse, point, 1 - row, 0),
  );
}

function apply(calibration: Calibration, raw: Network): Float64Array {
  const { model, switchTerms } = calibration;
  switch (model.kind) {
    case 'one-port':
      return applyOnePort(model, raw, raw.ports === 1 ? 0 : model.port);
    case 'eight-term':
      return applyTwelveTerms(twelveTerms(calibration)!, raw);
    case 'twelve-term':
      return model.partial ? applyPartly(model, model.partial, raw) : applyTwelveTerms(model, raw);
    case 'leaky':
      if (model.firstTier) return applyLeaky(model, { ...raw, s: applyTwelveTerms(model.firstTier, raw) });
      return applyLeaky(model, switchTerms ? removeSwitchTerms(raw, switchTerms) : raw);
  }
}

function applyOnePort(terms: PortTerms, raw: Network, port: number): Float64Array {
  return networkFrom(raw.frequencies, 1, (point) => correctedReflection(terms, point, entryAt(raw, point, port, port)))
    .s;
}

/** S = B·A⁻¹, where each column holds one direction's waves, B leaving the device and A entering it. */
function applyTwelveTerms({ forward, reverse }: TwelveTerms, raw: Network): Float64Array {
  const s = raw.s.slice();
  const entering = new Float64Array(8);
  for (let at = 0, i = 0; at < s.length; at += 8, i += 2) {
    normaliseInPlace(s, at, forward.directivity, forward.reflectionTracking, i);
    normaliseInPlace(s, at + 2, reverse.isolation, reverse.transmissionTracking, i);
    normaliseInPlace(s, at + 4, forward.isolation, forward.transmissionTracking, i);
    normaliseInPlace(s, at + 6, reverse.directivity, reverse.reflectionTracking, i);
    setProduct(entering, 0, forward.sourceMatch, i, s, at);
    setProduct(entering, 2, reverse.loadMatch, i, s, at + 2);
    setProduct(entering, 4, forward.loadMatch, i, s, at + 4);
    setProduct(entering, 6, reverse.sourceMatch, i, s, at + 6);
    entering[0] += 1;
    entering[6] += 1;
    divideInPlace(s, at, entering);
  }
  return s;
}

function applyPartly(terms: TwelveTerms, { entries, enhanced }: PartialCorrection, raw: Network): Float64Array {
  const result = { ...raw, s: raw.s.slice() };
  for (const [row, column] of entries) {
    const path = column === 0 ? terms.forward : terms.reverse;
    for (let point = 0; point < raw.frequencies.length; point++) {
      const reflection = correctedReflection(path, point, entryAt(raw, point, column, column));
      const passed = sub(entryAt(raw, point, row, column), valueAt(path.isolation, point));
      const leaving = div(passed, valueAt(path.transmissionTracking, point));
      const echoes = enhanced ? sub(ONE, mul(valueAt(path.sourceMatch, point), reflection)) : ONE;
      setEntry(result, point, row, column, row === column ? reflection : mul(leaving, echoes));
    }
  }
  return result.s;
}

function applyLeaky({ ports, k, l, h, m }: Extract<ErrorModel, { kind: 'leaky' }>, raw: Network): Float64Array {
  const result = newNetwork(raw.frequencies, ports);
  for (let point = 0; point < raw.frequencies.length; point++) {
    const at = (s: Float64Array): Matrix => matrixAt({ ports, s }, point);
    const leaving = subtractMatrices(at(m), multiplyMatrices(at(k), at(raw.s)));
    const entering = subtractMatrices(at(h), multiplyMatrices(at(l), at(raw.s)));
    setMatrix(result, point, divideMatrices(leaving, entering));
  }
  return result.s;
}
