import { join } from 'node:path';
import { tidyName } from '../../base/names.js';
import { referenceOf } from '../../calibration/reference.js';
import { parseCalibration } from '../../calibration/stored.js';
import { readText } from '../../files/read.js';
import { describeConnection } from '../../kit/connection.js';
import { fingerprint } from '../../records/fingerprint.js';
import type { CheckResult, StepRecord, TestRecord } from '../../records/record.js';
import { pack } from '../database/packed.js';
import type { CalibrationFacts, CheckRow, ParameterRow, RunRow, StepOutline, TestRow } from '../database/schema.js';
import { ParameterIds, type Samples } from './samples.js';

/** The rows of a batch of one run's tests. */
export class Rows {
  readonly tests: TestRow[] = [];
  readonly checks: CheckRow[] = [];
  private readonly known = new ParameterIds();

  /** A calibration file that cannot be read goes to `onTrouble`, and costs its test nothing else. */
  constructor(
    private readonly run: RunRow,
    private readonly onTrouble: (error: unknown) => void,
  ) {}

  get parameters(): ParameterRow[] {
    return [...this.known.byId].map(([id, parameter]) =>
      storable({ id, step: parameter.step, quantity: parameter.check.of, definition: JSON.stringify(parameter) }),
    );
  }

  /** If the record is damaged it throws, and adds neither the test nor any of its checks. */
  add(record: TestRecord): void {
    const { id, folder } = this.run;
    const samples = this.known.samplesOf(record);
    const results = record.steps.flatMap((step) => step.checks);
    const checks = results.map((result, place) =>
      checkRow(id, record.index, place, samples.parameterIds[place], result),
    );
    const steps = record.steps.map((step) => outlineOf(step, folder, this.onTrouble));
    this.tests.push(testRow(id, record, samples, steps));
    for (const check of checks) this.checks.push(check);
  }
}

function testRow(runId: string, record: TestRecord, samples: Samples, steps: readonly StepOutline[]): TestRow {
  return storable({
    run_id: runId,
    position: record.index,
    serial: record.serial === undefined ? null : tidyName(record.serial),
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
  const { reason, uncertainty, marginal, notMeasured, repeatabilityOnly, port, where } = result;
  const remarks = JSON.stringify({ reason, uncertainty, marginal, notMeasured, repeatabilityOnly, port, where });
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
    setsReference: step.setsReference,
    correctedBy: [...new Set(step.observations.flatMap(({ calibration }) => calibration?.file ?? []))],
    reference: step.observations.find(({ reference }) => reference)?.reference,
    sweeps: step.observations.flatMap(({ raw, corrected }) => [raw ?? [], corrected ?? []].flat()),
  };
}

function factsOf(name: string, file: string, path: string): CalibrationFacts {
  const calibration = parseCalibration(readText(path), path);
  const { model, method, kitName, connections, frequencies, untrusted } = calibration;
  const reference = { ...referenceOf(calibration), untrusted: untrusted.map(({ from, to }) => ({ from, to })) };
  const sweep = { from: frequencies[0], to: frequencies.at(-1)!, points: frequencies.length };
  const standards = connections.map((connection) => describeConnection(connection));
  return { name, file, digest: fingerprint(model), method, kit: kitName, standards, sweep, reference };
}
