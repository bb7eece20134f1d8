import { createHash } from 'node:crypto';
import { join } from 'node:path';
import { parseCalibration } from '../../calibration/stored.js';
import type { Check } from '../../checks/check.js';
import { quantityOf } from '../../checks/quantities.js';
import { readText } from '../../files/read.js';
import { describeConnection } from '../../kit/connection.js';
import { fingerprint } from '../../records/fingerprint.js';
import type { CheckResult, StepRecord, TestRecord } from '../../records/record.js';
import { isTrusted, type Parameter } from '../../statistics/lot/lot.js';
import { pack, type Samples } from '../database/packed.js';
import type { CalibrationFacts, CheckRow, ParameterRow, RunRow, StepOutline, TestRow } from '../database/schema.js';

/** As many as a double holds exactly. */
const ID_BYTES = 6;
/** A parameter's id is a digest of its JSON, so any other order of these keys would split a lot's parameter in two. */
const FIRST_KEYS: readonly string[] = [
  'of',
  'min',
  'max',
  'from',
  'to',
  'name',
  'guardBand',
  'bin',
  'source',
  'load',
  'bias',
];

/** The rows of a batch of one run's tests. */
export class Rows {
  readonly tests: TestRow[] = [];
  readonly checks: CheckRow[] = [];
  /** By their definitions. */
  readonly parameters = new Map<string, ParameterRow>();

  /** A calibration file that cannot be read goes to `onTrouble`, and costs its test nothing else. */
  constructor(
    private readonly run: RunRow,
    private readonly onTrouble: (error: unknown) => void,
  ) {}

  /** If the record is damaged it throws, and adds neither the test nor any of its checks. */
  add(record: TestRecord): void {
    const { id, folder } = this.run;
    const checks: CheckRow[] = [];
    const samples: Samples = { parameterIds: [], readings: [], failed: [] };
    for (const step of record.steps) {
      for (const result of step.checks) {
        const parameter = parameterOf(result, step);
        const parameterId = this.idOf(parameter);
        const reading = parameter.basis === 'margin' ? result.margin : result.worst;
        samples.parameterIds.push(parameterId);
        samples.readings.push(isTrusted(result) ? (reading ?? NaN) : NaN);
        if (result.verdict === 'fail' && !result.notMeasured) samples.failed.push(checks.length);
        checks.push(checkRow(id, record.index, checks.length, parameterId, result));
      }
    }
    const steps = record.steps.map((step) => outlineOf(step, folder, this.onTrouble));
    this.tests.push(testRow(id, record, samples, steps));
    for (const check of checks) this.checks.push(check);
  }

  private idOf(parameter: Parameter): number {
    const definition = JSON.stringify(parameter);
    if (!this.parameters.has(definition)) {
      const id = createHash('sha256').update(definition).digest().readUIntBE(0, ID_BYTES);
      this.parameters.set(definition, storable({ id, step: parameter.step, quantity: parameter.check.of, definition }));
    }
    return this.parameters.get(definition)!.id;
  }
}

function testRow(runId: string, record: TestRecord, samples: Samples, steps: readonly StepOutline[]): TestRow {
  return storable({
    run_id: runId,
    position: record.index,
    serial: record.serial ?? null,
    verdict: record.verdict,
    bin: record.bin ?? null,
    started_at: record.startedAt,
    packed: pack(record, samples),
    finished_at: record.finishedAt,
    title: record.title,
    attempt: record.attempt,
    error: record.error ?? null,
    folder: record.folder,
    steps: JSON.stringify(steps),
  });
}

function checkRow(
  runId: string,
  position: number,
  ordinal: number,
  parameterId: number,
  result: CheckResult,
): CheckRow {
  const { subject, verdict, worst, frequency, bias, min, max, margin } = result;
  const { reason, uncertainty, marginal, notMeasured, repeatabilityOnly } = result;
  const remarks = JSON.stringify({ reason, uncertainty, marginal, notMeasured, repeatabilityOnly });
  return storable({
    run_id: runId,
    position,
    ordinal,
    parameter_id: parameterId,
    subject,
    verdict,
    worst,
    frequency,
    bias,
    min,
    max,
    margin,
    remarks,
  });
}

/** Makes the row fit for both engines: PostgreSQL's text cannot hold a NUL. A record that lacks a key is damaged. */
export function storable<Row extends object>(row: Row): Row {
  for (const column in row) {
    const value = row[column];
    if (value === undefined) throw new Error(`a record has no ${column}`);
    if (typeof value === 'string' && value.includes('\0'))
      Object.assign(row, { [column]: value.replaceAll('\0', '\ufffd') });
  }
  return row;
}

function parameterOf({ step, check, units }: CheckResult, { observations }: StepRecord): Parameter {
  const { min, max, from, to, bias } = check;
  const isMasked = typeof min === 'object' || typeof max === 'object';
  const overBand = (): boolean =>
    !['terminals', 'values'].includes(quantityOf(check)?.needs ?? '') && (from === undefined || from !== to);
  const overBias = bias === undefined && observations.length > 1;
  // Over many points, the value nearest to failing jumps between two limits.
  const jumps = min !== undefined && max !== undefined && (overBias || overBand());
  return { step, check: inStoredOrder(check), units, basis: isMasked || jumps ? 'margin' : 'value' };
}

/** Keys that came later follow in alphabetical order. Where the check was written is no part of it. */
function inStoredOrder(check: Check): Check {
  const later = Object.keys(check).filter((key) => key !== 'at' && !FIRST_KEYS.includes(key));
  const keys = [...FIRST_KEYS, ...later.sort()] as (keyof Check)[];
  return Object.fromEntries(keys.map((key) => [key, check[key]])) as unknown as Check;
}

function outlineOf(step: StepRecord, folder: string, onTrouble: (error: unknown) => void): StepOutline {
  const calibrations = Object.entries(step.calibrations).flatMap(([name, file]) => {
    try {
      return factsOf(name, file, join(folder, file));
    } catch (error) {
      onTrouble(error);
      return [];
    }
  });
  return {
    type: step.type,
    name: step.name,
    calibrations,
    rememberedFrom: step.remembered?.madeAt,
    correctedBy: [...new Set(step.observations.flatMap(({ calibration }) => calibration?.file ?? []))],
    sweeps: step.observations.flatMap(({ raw, corrected }) => [raw ?? [], corrected ?? []].flat()),
  };
}

function factsOf(name: string, file: string, path: string): CalibrationFacts {
  const { model, method, kitName, connections, frequencies } = parseCalibration(readText(path), path);
  const sweep = { from: frequencies[0], to: frequencies.at(-1)!, points: frequencies.length };
  const standards = connections.map((connection) => describeConnection(connection));
  return { name, file, digest: fingerprint(model), method, kit: kitName, standards, sweep };
}
