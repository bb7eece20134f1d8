// What a corrected sweep refers to: its plane and its impedance.
import { formatValue } from '../base/format.js';
import { describeConnection, type Measurement } from '../kit/connection.js';
import type { Network } from '../rf/network.js';
import { hasComplexReference, renormalise } from '../rf/renormalise.js';
import type { Calibration, PlaneChange } from './calibration.js';

/** Analysers and files say this unless they are told otherwise, so it is no statement about the bench. */
const USUAL_Z0 = 50;

const ohms = (values: readonly number[]): string =>
  [...new Set(values)].map((value) => formatValue(value, 'ohm')).join(' and ');

/** In words. */
export interface Reference {
  readonly plane: string;
  readonly impedance: string;
}

export function referenceOf(calibration: Calibration): Reference {
  return { plane: describePlane(calibration), impedance: describeImpedance(calibration) };
}

/** For the small print under a plot. */
export function captionsOf(reference: Reference | undefined): string[] | undefined {
  return reference && [`Reference plane: ${reference.plane}`, `Reference impedance: ${reference.impedance}`];
}

/** The reference plane and the reference impedance, a line for each. */
export function describeReference(calibration: Calibration): string[] {
  return [`reference plane: ${describePlane(calibration)}`, `reference impedance: ${describeImpedance(calibration)}`];
}

function describePlane({ referencePlane, kitName, moved }: Calibration): string {
  const plane = `${referencePlane ?? 'that'} of the kit "${kitName}"`;
  return moved ? `${plane}, moved${moved.by ? ` by ${moved.by.join(', then ')}` : ''}` : plane;
}

function describeImpedance({ z0, refersToLines }: Calibration): string {
  return refersToLines ? `that of the kit's lines, taken as ${ohms([z0])}` : ohms([z0]);
}

/** Each part of a move, in words that follow "moved by". */
export function describeMove({ shift, extension, deembed }: PlaneChange): string[] {
  const byPort = (values: readonly number[], units: string): string =>
    (new Set(values).size === 1 ? [values[0]] : values).map((value) => formatValue(value, units)).join(' and ');
  const delays = extension?.map(({ delay }) => delay);
  const sides = (['left', 'right'] as const).filter((side) => deembed?.[side]);
  return [
    ...(shift ? [`a shift of ${byPort(shift, 'm')}`] : []),
    ...(delays ? [`an extension of ${byPort(delays, 's')}`] : []),
    ...(sides.length > 0 ? [`de-embedding ${sides.length > 1 ? 'both halves' : `the ${sides[0]} half`}`] : []),
  ];
}

const isPlain = (raw: Network): boolean => !raw.z0ByPoint && !hasComplexReference(raw);

/** The analyser port behind each port of a sweep. A one-port file may be of any port. */
function portsBehind({ ports }: Network, onlyPort: number): number[] {
  return Array.from({ length: ports }, (_, port) => (ports === 1 ? onlyPort : port));
}

const firstPort = ({ connection }: Measurement): number => connection.findIndex((name) => name !== null);

export interface InOneReference {
  readonly measured: readonly Measurement[];
  /** Undefined where the references are complex or change with frequency. Those sweeps are taken as they are. */
  readonly rawZ0?: readonly number[];
  readonly warnings: readonly string[];
}

/** The standards' sweeps, all in the impedance that most of them were saved in. */
export function inOneReference(given: readonly Measurement[]): InOneReference {
  if (!given.every(({ raw }) => isPlain(raw))) return { measured: given, warnings: [] };
  const stated: number[][] = [];
  for (const each of given) {
    portsBehind(each.raw, firstPort(each)).forEach((port, own) => (stated[port] ??= []).push(each.raw.z0[own].re));
  }
  const rawZ0 = Array.from(stated, (values: number[] | undefined) => commonest(values ?? stated.flat()));
  const measured = given.map((each) => ({ ...each, raw: inReference(each.raw, rawZ0, firstPort(each)) }));
  const warnings = given
    .filter(({ raw }, index) => raw !== measured[index].raw)
    .map(({ connection, raw }) => converted(`The sweep of ${describeConnection(connection)}`, raw, rawZ0));
  return { measured, rawZ0, warnings };
}

function commonest(values: readonly number[]): number {
  const count = (value: number): number => values.filter((other) => other === value).length;
  return values.reduce((best, value) => (count(value) > count(best) ? value : best));
}

function inReference(raw: Network, rawZ0: readonly number[], onlyPort: number): Network {
  const wanted = portsBehind(raw, onlyPort).map((port) => rawZ0[port] ?? rawZ0[0]);
  return isPlain(raw) && wanted.every((z0, port) => z0 === raw.z0[port].re) ? raw : renormalise(raw, wanted);
}

const converted = (subject: string, { z0 }: Network, rawZ0: readonly number[]): string =>
  `${subject} was saved in ${ohms(z0.map(({ re }) => re))}, so it is renormalised to the ${ohms(rawZ0)} of the standards' sweeps. If only its heading is wrong, correct the R there.`;

/** A raw sweep in the impedance that the standards' sweeps had, since the error terms hold for no other. */
export function inRawReference({ rawZ0, model }: Calibration, raw: Network): Network {
  return rawZ0 ? inReference(raw, rawZ0, model.kind === 'one-port' ? model.port : 0) : raw;
}

/** What a user must know about the impedance that a raw sweep was saved in. */
export function referenceWarnings(calibration: Calibration, raw: Network): string[] {
  const { rawZ0, z0 } = calibration;
  if (rawZ0) return inRawReference(calibration, raw) === raw ? [] : [converted('The sweep', raw, rawZ0)];
  const stated = raw.z0.map(({ re }) => re);
  if (!isPlain(raw) || stated.every((each) => each === z0 || each === USUAL_Z0)) return [];
  return [
    `The sweep was saved in ${ohms(stated)}, and the calibration's z0 is ${ohms([z0])}. It does not record what its standards were saved in: calibrate again if that was another impedance.`,
  ];
}

/** The standards set the result's impedance, whatever the sweeps say. A difference means that the kit may be wrong. */
export function kitImpedanceWarnings(rawZ0: readonly number[] | undefined, z0: number): string[] {
  if (!rawZ0 || rawZ0.every((each) => each === z0 || each === USUAL_Z0)) return [];
  return [
    `The sweeps were saved in ${ohms(rawZ0)}, but the kit's z0 is ${ohms([z0])}, and results are labelled so. If the standards are of ${ohms(rawZ0)}, state that z0 in the kit.`,
  ];
}
