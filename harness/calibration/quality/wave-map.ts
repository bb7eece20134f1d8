import { add, div, mul, neg, ONE, sub, ZERO, type Complex } from '../../rf/complex.js';
import { elementAt, matrixAt, matrixFrom, multiplyMatrices, newMatrix, type Matrix } from '../../rf/matrix.js';
import { setValue, valueAt } from '../../rf/trace.js';
import type { Calibration, DirectionTerms, ErrorModel, PortTerms } from '../calibration.js';
import { twelveTerms } from '../terms.js';

/** Every error model in one form, at one frequency and with one port driving. */
export interface WaveMap {
  /** From the receivers' waves [b; a] to the waves [b; a] at the reference planes. */
  readonly matrix: Matrix;
  /** a/b at the receivers of a two-port's idle port. */
  readonly switchTerm: Complex;
}

/** `driving` counts among the ports that are mapped. */
export type WaveMaps = (point: number, driving: number) => WaveMap;

interface Box {
  readonly directivity: Complex;
  readonly match: Complex;
  readonly tracking: Complex;
}

const IDEAL_BOX: Box = { directivity: ZERO, match: ZERO, tracking: ONE };

export function calibratedPorts({ model }: Calibration): number[] {
  if (model.kind === 'one-port') return [model.port];
  return [...Array(model.kind === 'leaky' ? model.ports : 2).keys()];
}

/**
 * Undefined where the model does not hold for these ports alone. Unless `isWhole`, each direction stands by itself,
 * and sees the idle port as a bare load.
 */
export function waveMapsOf(calibration: Calibration, ports: readonly number[], isWhole: boolean): WaveMaps | undefined {
  const { model } = calibration;
  if (model.kind === 'leaky') return ports.length === model.ports ? leakyMaps(calibration, model) : undefined;
  if (model.kind === 'one-port') return onePortMaps(model);
  const terms = twelveTerms(calibration);
  if (!terms) return undefined;
  const directions = [terms.forward, terms.reverse];
  if (ports.length === 1) return onePortMaps(directions[ports[0]]);
  return (point, driving) =>
    directionMap(directions[driving], isWhole ? boxAt(directions[1 - driving], point) : IDEAL_BOX, point, driving);
}

function boxAt({ directivity, sourceMatch, reflectionTracking }: PortTerms, point: number): Box {
  return {
    directivity: valueAt(directivity, point),
    match: valueAt(sourceMatch, point),
    tracking: valueAt(reflectionTracking, point),
  };
}

/** `gain` is what the box does to the wave that it sends to the device. */
function placeBox({ size, values }: Matrix, port: number, { directivity, match, tracking }: Box, gain: Complex): void {
  const [b, a] = [port, port + size / 2];
  const fromB = div(gain, tracking);
  const fromA = neg(mul(directivity, fromB));
  setValue(values, b * size + b, fromB);
  setValue(values, b * size + a, fromA);
  setValue(values, a * size + b, mul(match, fromB));
  setValue(values, a * size + a, add(gain, mul(match, fromA)));
}

function onePortMaps(terms: PortTerms): WaveMaps {
  return (point) => {
    const matrix = newMatrix(2);
    placeBox(matrix, 0, boxAt(terms, point), ONE);
    return { matrix, switchTerm: ZERO };
  };
}

/** Splits the load match into the idle port's own box and the switch term behind it. */
function directionMap(terms: DirectionTerms, box: Box, point: number, driving: number): WaveMap {
  const idle = 1 - driving;
  const loadMatch = valueAt(terms.loadMatch, point);
  const transmission = valueAt(terms.transmissionTracking, point);
  const excess = sub(loadMatch, box.match);
  const switchTerm = div(excess, add(box.tracking, mul(box.directivity, excess)));
  const matrix = newMatrix(4);
  placeBox(matrix, driving, boxAt(terms, point), ONE);
  placeBox(matrix, idle, box, div(box.tracking, mul(transmission, sub(ONE, mul(box.directivity, switchTerm)))));
  const leak = neg(div(valueAt(terms.isolation, point), transmission));
  setValue(matrix.values, idle * 4 + driving + 2, leak);
  setValue(matrix.values, (idle + 2) * 4 + driving + 2, mul(loadMatch, leak));
  return { matrix, switchTerm };
}

function leakyMaps({ switchTerms }: Calibration, model: Extract<ErrorModel, { kind: 'leaky' }>): WaveMaps {
  const { ports } = model;
  return (point, driving) => {
    const blocks = [model.k, model.m, model.l, model.h].map((s) => matrixAt({ ports, s }, point));
    const matrix = matrixFrom(2 * ports, (row, column) => {
      const block = blocks[2 * Math.floor(row / ports) + Math.floor(column / ports)];
      const element = elementAt(block, row % ports, column % ports);
      return column < ports ? neg(element) : element;
    });
    if (model.firstTier) {
      const directions = [model.firstTier.forward, model.firstTier.reverse];
      const outer = directionMap(directions[driving], boxAt(directions[1 - driving], point), point, driving);
      return { ...outer, matrix: multiplyMatrices(matrix, outer.matrix) };
    }
    const terms = ports === 2 ? switchTerms?.[driving === 0 ? 'forward' : 'reverse'] : undefined;
    return { matrix, switchTerm: terms ? valueAt(terms, point) : ZERO };
  };
}
