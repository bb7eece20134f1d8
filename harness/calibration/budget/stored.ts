import { InputError } from '../../base/errors.js';
import type { Calibration } from '../calibration.js';
import { formatCalibration, parseCalibration } from '../stored.js';
import { bytes, checked, Damage, doubles, encodeArrays, isRecord, list, number, object } from '../stored-values.js';
import { oneOf, optional, parseJson, record, text, type Reader } from '../stored-values.js';
import type { UncertaintyBudget } from './budget.js';
import { termCount } from './correction-slopes.js';
import { portsOfModel } from './embed.js';
import { INFLUENCES } from './influences.js';

const FORMAT = 'refplane-uncertainty-budget';
const VERSION = 1;

/** JSON that reads back exactly. It holds its calibration, so it can never be paired with another. */
export function formatBudget({ calibration, ...rest }: UncertaintyBudget): string {
  const stored = JSON.parse(formatCalibration(calibration)) as unknown;
  return `${JSON.stringify({ format: FORMAT, version: VERSION, ...rest, calibration: stored }, encodeArrays, 2)}\n`;
}

export function parseBudget(content: string, file: string): UncertaintyBudget {
  const refuse = (cause: string, remedy = 'Restore the file, or calibrate and verify again.'): never => {
    throw new InputError({ at: { file }, cause, remedy });
  };
  const json = parseJson(content);
  if (!isRecord(json) || json.format !== FORMAT) return refuse('This is not a whole file of an uncertainty budget.');
  if (typeof json.version === 'number' && json.version > VERSION) {
    refuse(`This budget has format version ${json.version}; this refplane reads ${VERSION}.`, 'Upgrade refplane.');
  }
  try {
    oneOf(VERSION)(json.version, 'version');
    const calibration = parseCalibration(JSON.stringify(record(json.calibration, 'calibration')), file);
    return { ...(budgetOf(calibration)(json, '') as UncertaintyBudget), calibration };
  } catch (error) {
    if (!(error instanceof Damage)) throw error;
    return refuse(`This uncertainty budget is damaged: "${error.message}" is missing or wrong.`);
  }
}

const size = checked((value) => Number.isFinite(value) && Number(value) >= 0);
const below = (limit: number): Reader =>
  checked((value) => Number.isInteger(value) && Number(value) >= 0 && Number(value) < limit);
const fieldsOf = (names: readonly string[], reader: Reader): Reader =>
  object(Object.fromEntries(names.map((name) => [name, reader])));

const residuals = optional(
  fieldsOf(
    ['directivity', 'sourceMatch', 'loadMatch', 'reflectionTracking', 'transmissionTracking', 'crosstalk'],
    size,
  ),
);

function budgetOf(calibration: Calibration): Reader {
  const [points, ports] = [calibration.frequencies.length, portsOfModel(calibration.model)];
  const [reals, matrices] = [doubles(points), doubles(2 * points * ports ** 2)];
  const standard = object({
    kit: text,
    name: text,
    role: oneOf('line', 'load', 'reflect', 'network'),
    transmits: oneOf(true, false),
    ports: list(below(ports)),
    length: number,
    certified: optional(reals),
  });
  const insertion = { label: text, standards: list(standard), s: matrices, definition: optional(matrices) };
  const solved: Reader = (value, path) => {
    const entries = list(below(ports ** 2));
    const count = 4 * points * termCount(calibration) * entries(record(value, path).entries, `${path}.entries`).length;
    return object({ ...insertion, entries, slopes: singles(count) })(value, path);
  };
  return object({
    shift: list(number),
    solvedFrom: list(solved),
    verified: list(object(insertion)),
    stated: object({ uncertainty: optional(record), residuals }),
    scatter: fieldsOf(INFLUENCES, optional(reals)),
    drift: reals,
    residuals,
    switchErrors: residuals,
    notes: list(text),
    missing: optional(text),
  });
}

function singles(count: number): Reader {
  return (value, path) => {
    const { buffer } = bytes(value, path);
    if (buffer.byteLength !== 4 * count) throw new Damage(path);
    return new Float32Array(buffer);
  };
}
