import { existsSync, mkdirSync, readdirSync } from 'node:fs';
import { join } from 'node:path';
import { map, type OperatorFunction } from 'rxjs';
import { BenchError, messageOf } from '../base/errors.js';
import { worseVerdict } from '../base/verdict.js';
import type { UncertaintyBudget } from '../calibration/budget/budget.js';
import { formatBudget } from '../calibration/budget/stored.js';
import type { Calibration } from '../calibration/calibration.js';
import { describeResult } from '../calibration/provenance.js';
import { formatResiduals, type Residuals } from '../calibration/quality/uncertainty.js';
import { referenceOf } from '../calibration/reference.js';
import { formatCalibration } from '../calibration/stored.js';
import { writeAtomically } from '../files/write.js';
import { ZERO } from '../rf/complex.js';
import { networkFrom, type Network, type SwitchTerms } from '../rf/network.js';
import { valueAt } from '../rf/trace.js';
import type { Observed, RawData, RunEvent, TestOutcome } from './events.js';
import { FileNames, RUN_FILES } from './layout.js';
import type { CalibrationSummary, ObservationRecord, RunHeader, TestRecord } from './record.js';
import { settingsOf, type Circumstances } from './recording.js';
import { TestWriter } from './test-writer.js';

/** The pipeline's events, with each finished test's record. */
export type RecordedEvent =
  Exclude<RunEvent, { type: 'test-finished' }> | { readonly type: 'test-finished'; readonly test: TestRecord };

/**
 * Writes each event to the run folder before it passes it on. When a write fails it calls `onFailure`, which must stop
 * the run, and no test passes from then on.
 */
export function recordTo(
  folder: string,
  header: RunHeader,
  onFailure: (error: BenchError) => void,
): OperatorFunction<RunEvent, RecordedEvent> {
  const recorder = new Recorder(folder, header, onFailure);
  return map((event) => recorder.record(event));
}

class Recorder {
  private test?: TestWriter;
  private failure?: BenchError;
  private readonly calibrationNames: FileNames;
  private readonly calibrationFiles = new Map<string, string>();
  /** Where each sweep, calibration, budget or set of residuals went, so that it is written once however often it is used. */
  private readonly written = new WeakMap<Network | Calibration | Residuals | UncertaintyBudget, string>();

  constructor(
    private readonly folder: string,
    private readonly header: RunHeader,
    private readonly onFailure: (error: BenchError) => void,
  ) {
    const calibrations = join(folder, RUN_FILES.calibrations);
    this.calibrationNames = new FileNames(existsSync(calibrations) ? readdirSync(calibrations) : []);
  }

  record(event: RunEvent): RecordedEvent {
    if (event.type === 'test-finished') return { type: event.type, test: this.finishTest(event.test) };
    this.attempt(() => {
      if (event.type === 'test-started') {
        this.test = new TestWriter(this.folder, this.header, event.test);
        this.test.begin();
      } else if (this.test) this.write(event, this.test);
    });
    return event;
  }

  private attempt(write: () => void): void {
    try {
      write();
    } catch (error) {
      this.failure ??= new BenchError(`The run could not be recorded in ${this.folder}: ${messageOf(error)}`);
      this.onFailure(this.failure);
    }
  }

  private write(event: RunEvent, test: TestWriter): void {
    switch (event.type) {
      case 'step-started':
        return test.beginStep(event.step);
      case 'step-finished':
        return test.endStep(event.verdict);
      case 'measured':
        return this.writeRaw(test, event.data, event.circumstances, event.label);
      case 'reading':
        return test.log({ kind: 'monitor', reading: event.reading });
      case 'notice':
        return test.add('notes', { level: event.level, text: event.text });
      case 'calibration':
        return test.addCalibration(this.writeCalibration(event.name, event.calibration));
      case 'remembered':
        return test.remember({ madeAt: event.madeAt, ...this.uncertaintyFiles(event, 'stored') });
      case 'observed':
        return test.add('observations', this.writeObservation(test, event));
      case 'checked':
        test.log({ kind: 'check', result: JSON.stringify(event.result) });
        return test.add('checks', event.result);
      case 'setting-reference':
        return test.setReference(event.text);
      case 'note':
        return test.add('notes', event.note);
      case 'figure':
        return test.add('figures', event.figure);
      case 'table':
        return test.add('tables', event.table);
      case 'attachment':
        return test.add('attachments', test.writeText(event.name, event.ending, event.content));
      default:
        return;
    }
  }

  private writeRaw(test: TestWriter, data: RawData, circumstances: Circumstances, label: string): void {
    if (data.kind === 'sweep' || data.kind === 'switch-terms') {
      const network = data.kind === 'sweep' ? data.network : asNetwork(data.terms);
      const file = test.writeSweep(label, data.kind === 'sweep' ? 'raw' : 'switch-terms', network);
      this.written.set(network, file);
      test.log({ ...circumstances, kind: data.kind, file, settings: settingsOf(data.sweep) });
    } else if (data.kind === 'waves') {
      const { frequencies, a1, b1, a2, b2 } = data.waves;
      const waves = { frequencies: [...frequencies], a1: [...a1], b1: [...b1], a2: [...a2], b2: [...b2] };
      test.log({ ...circumstances, kind: data.kind, waves });
    } else test.log({ ...circumstances, ...data });
  }

  private writeCalibration(name: string, calibration: Calibration): CalibrationSummary {
    const file = this.shared(calibration, name, '.json', formatCalibration);
    this.calibrationFiles.set(name, file);
    return { name, file, method: calibration.method, ...referenceOf(calibration), untrusted: calibration.untrusted };
  }

  private writeObservation(test: TestWriter, observed: Observed): ObservationRecord {
    const { subject, observation, reading, raw, calibration: name, overlays, applied = {} } = observed;
    const label = [subject, observation.bias].filter(Boolean).join(' ');
    const own = name === undefined ? undefined : applied[name];
    const saveCorrected = (network: Network, under?: Calibration, suffix = ''): string =>
      test.writeSweep(label + suffix, 'corrected', network, under && describeResult(under));
    const byOverlay = (valueOf: (other: string, network: Network) => string): Record<string, string> | undefined =>
      overlays && Object.fromEntries(Object.entries(overlays).map(([other, data]) => [other, valueOf(other, data)]));
    return {
      subject,
      bias: observation.bias,
      reading,
      values: observation.values,
      raw: raw && this.written.get(raw),
      corrected: observation.network && saveCorrected(observation.network, own),
      definition: observation.definition && test.writeSweep(label, 'definition', observation.definition),
      calibration: name === undefined ? undefined : { name, file: this.calibrationFiles.get(name)! },
      ...this.uncertaintyFiles(observed, name ?? subject),
      reference: own && referenceOf(own),
      overlays: byOverlay((other, data) => saveCorrected(data, applied[other], ` ${other}`)),
      overlayCalibrations: byOverlay((other) => this.calibrationFiles.get(other)!),
    };
  }

  private uncertaintyFiles(
    { residuals, budget }: Pick<Observed, 'residuals' | 'budget'>,
    name: string,
  ): Pick<ObservationRecord, 'residuals' | 'budget'> {
    return {
      residuals: residuals && this.shared(residuals, name, '.residuals.json', formatResiduals),
      budget: budget && this.shared(budget, name, '.budget.json', formatBudget),
    };
  }

  /** Writes something that many tests refer to. */
  private shared<T extends Calibration | Residuals | UncertaintyBudget>(
    item: T,
    name: string,
    ending: string,
    format: (item: T) => string,
  ): string {
    let file = this.written.get(item);
    if (file === undefined) {
      file = `${RUN_FILES.calibrations}/${this.calibrationNames.next(name, ending)}`;
      mkdirSync(join(this.folder, RUN_FILES.calibrations), { recursive: true });
      writeAtomically(join(this.folder, file), format(item), { flush: true });
      this.written.set(item, file);
    }
    return file;
  }

  private finishTest(outcome: TestOutcome): TestRecord {
    const test = this.test!;
    this.test = undefined;
    const recordOf = (): TestRecord =>
      test.recordOf(
        this.failure
          ? { ...outcome, verdict: worseVerdict(outcome.verdict, 'error'), error: this.failure.message, bin: undefined }
          : outcome,
      );
    const record = recordOf();
    this.attempt(() => test.end(record));
    return this.failure ? recordOf() : record;
  }
}

function asNetwork({ frequencies, forward, reverse }: SwitchTerms): Network {
  return networkFrom(frequencies, 2, (point, row, column) =>
    row === column ? ZERO : valueAt(row === 1 ? forward : reverse, point),
  );
}
