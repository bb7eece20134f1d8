import { InputError } from '../base/errors.js';
import type { Calibration } from './calibration.js';

const FORMAT = 'refplane-calibration';
const VERSION = 1;
const MOST_PORTS = 99;

/** JSON in which each array over frequency is base64 of little-endian doubles: exact, and quick both ways. */
export function formatCalibration(calibration: Calibration): string {
  const encode = (_: string, value: unknown): unknown =>
    ArrayBuffer.isView(value)
      ? Buffer.from(value.buffer, value.byteOffset, value.byteLength).toString('base64')
      : value;
  return `${JSON.stringify({ format: FORMAT, version: VERSION, ...calibration }, encode, 2)}\n`;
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

/** Checks and decodes one stored value, or throws its path as Damage. */
type Reader<Value = unknown> = (value: unknown, path: string) => Value;

class Damage extends Error {}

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

function parseJson(text: string): unknown {
  try {
    return JSON.parse(text);
  } catch {
    return undefined;
  }
}

function isRecord(value: unknown): value is Record<string, unknown> {
  return typeof value === 'object' && value !== null && !Array.isArray(value);
}

function checked<Value>(isValid: (value: unknown) => boolean): Reader<Value> {
  return (value, path) => {
    if (!isValid(value)) throw new Damage(path);
    return value as Value;
  };
}

const text = checked<string>((value) => typeof value === 'string');
const number = checked(Number.isFinite);
const portNumber = checked((value) => Number.isInteger(value) && Number(value) >= 0 && Number(value) <= MOST_PORTS);
const record = checked<Record<string, unknown>>(isRecord);
const oneOf = (...allowed: unknown[]): Reader => checked((value) => allowed.includes(value));
const bytes: Reader<Uint8Array> = (value, path) => new Uint8Array(Buffer.from(text(value, path), 'base64'));

function optional(reader: Reader): Reader {
  return (value, path) => (value === undefined ? undefined : reader(value, path));
}

function list(reader: Reader): Reader<unknown[]> {
  return (value, path) => checked<unknown[]>(Array.isArray)(value, path).map((item) => reader(item, path));
}

function listOf(length: number, reader: Reader): Reader {
  return (value, path) => {
    const items = list(reader)(value, path);
    if (items.length !== length) throw new Damage(path);
    return items;
  };
}

function object(fields: Record<string, Reader>): Reader {
  return (value, path) => {
    const stored = record(value, path);
    const read = Object.entries(fields).map(([key, reader]) => [
      key,
      reader(stored[key], path ? `${path}.${key}` : key),
    ]);
    return Object.fromEntries(read.filter(([, field]) => field !== undefined)) as unknown;
  };
}

function byName(reader: Reader): Reader {
  return (value, path) =>
    Object.fromEntries(Object.entries(record(value, path)).map(([name, item]) => [name, reader(item, path)]));
}

function doubles(count: number): Reader {
  return (value, path) => {
    const { buffer } = bytes(value, path);
    if (buffer.byteLength !== 8 * count) throw new Damage(path);
    return new Float64Array(buffer);
  };
}

function flags(count: number): Reader {
  return (value, path) => {
    const values = bytes(value, path);
    if (values.length !== count || values.some((flag) => flag > 1)) throw new Damage(path);
    return values;
  };
}
