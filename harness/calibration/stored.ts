import { InputError } from '../base/errors.js';
import type { Calibration } from './calibration.js';
import { byName, bytes, checked, Damage, doubles, encodeArrays, flags, isRecord, list } from './stored-values.js';
import { listOf, number, object, oneOf, optional, parseJson, record, text, type Reader } from './stored-values.js';

const FORMAT = 'refplane-calibration';
const VERSION = 1;
const MOST_PORTS = 99;

/** JSON in which each array over frequency is base64 of little-endian doubles: exact, and quick both ways. */
export function formatCalibration(calibration: Calibration): string {
  return `${JSON.stringify({ format: FORMAT, version: VERSION, ...calibration }, encodeArrays, 2)}\n`;
}

export function parseCalibration(text: string, file: string): Calibration {
  const refuse = (cause: string, remedy = 'Make it with: refplane calibrate RECIPE -o FILE'): never => {
    throw new InputError({ at: { file }, cause, remedy });
  };
  const json = parseJson(text);
  if (!isRecord(json) || json.format !== FORMAT) return refuse('This is not a whole refplane calibration file.');
  if (typeof json.version === 'number' && json.version > VERSION) {
    refuse(`This calibration has format version ${json.version}; this refplane reads ${VERSION}.`, 'Upgrade refplane.');
  }
  try {
    oneOf(VERSION)(json.version, 'version');
    const points = Math.floor(bytes(json.frequencies, 'frequencies').length / 8);
    return calibrationOf(Math.max(1, points))(json, '') as Calibration;
  } catch (error) {
    if (!(error instanceof Damage)) throw error;
    return refuse(`This calibration is damaged: "${error.message}" is missing or wrong.`);
  }
}

function calibrationOf(points: number): Reader {
  const [reals, trace] = [doubles(points), doubles(2 * points)];
  return object({
    method: text,
    kitName: text,
    connections: list(list((name, path) => (name === null ? null : text(name, path)))),
    frequencies: reals,
    z0: number,
    referencePlane: optional(oneOf('thru-center', 'thru-edges')),
    refersToLines: optional(oneOf(true, false)),
    rawZ0: optional(list(checked((value) => Number.isFinite(value) && Number(value) > 0))),
    fromCorrected: optional(oneOf(true, false)),
    model: modelOf(points),
    switchTerms: optional(object({ frequencies: reals, forward: trace, reverse: trace })),
    trusted: flags(points),
    untrusted: list(object({ from: number, to: number, reason: text })),
    byProducts: object({
      propagation: optional(trace),
      substratePermittivity: optional(reals),
      reflects: optional(byName(trace)),
      linePhases: optional(byName(reals)),
      matchInductance: optional(object({ value: number, uncertainty: number })),
    }),
    warnings: list(text),
    remainingErrors: optional(list(text)),
    moved: optional(object({ from: modelOf(points), halves: byName(doubles(8 * points)), by: optional(list(text)) })),
  });
}

const portNumber = checked((value) => Number.isInteger(value) && Number(value) >= 0 && Number(value) <= MOST_PORTS);

function modelOf(points: number): Reader {
  const trace = doubles(2 * points);
  const port = { directivity: trace, sourceMatch: trace, reflectionTracking: trace };
  const direction = object({ ...port, loadMatch: trace, transmissionTracking: trace, isolation: trace });
  const firstTier = optional(object({ forward: direction, reverse: direction }));
  const entry = listOf(2, oneOf(0, 1));
  const partial = optional(object({ entries: list(entry), enhanced: oneOf(true, false) }));
  return (value, path) => {
    const { kind, ports } = record(value, path);
    const matrices = doubles(2 * points * Number(ports) ** 2);
    const fields = new Map<unknown, Record<string, Reader>>([
      ['one-port', { port: portNumber, ...port }],
      ['eight-term', { port1: object(port), port2: object(port), transmissionTracking: trace }],
      ['twelve-term', { forward: direction, reverse: direction, partial }],
      ['leaky', { ports: portNumber, k: matrices, l: matrices, h: matrices, m: matrices, firstTier }],
    ]);
    return object({ kind: oneOf(...fields.keys()), ...fields.get(kind) })(value, path);
  };
}
