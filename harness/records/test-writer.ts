import { closeSync, fsyncSync, mkdirSync, openSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import type { Verdict } from '../base/verdict.js';
import { writeAtomically } from '../files/write.js';
import { formatTouchstone } from '../rf/formats/index.js';
import type { Network } from '../rf/network.js';
import type { Step } from '../sequence/plan.js';
import type { TestOutcome } from './events.js';
import { FileNames, TEST_FILES, testFolderOf } from './layout.js';
import {
  RUN_FORMAT_VERSION,
  type CalibrationSummary,
  type RunHeader,
  type StepRecord,
  type TestHeading,
  type TestRecord,
} from './record.js';
import type { Recording, RecordingsHeader } from './recording.js';

type List = 'checks' | 'observations' | 'notes' | 'figures' | 'tables' | 'attachments';
type Lists = { [K in List]: StepRecord[K][number][] };
type StepDraft = Omit<{ -readonly [K in keyof StepRecord]: StepRecord[K] }, List> & Lists;
type Unstamped<T> = T extends unknown ? Omit<T, 'time' | 'step'> : never;

/** Sweeps that can be worked out again, so the bench does not wait until they have reached the disk itself. */
const DERIVED = ['corrected', 'definition'];

const now = (): string => new Date().toISOString();

/** One test's folder: its sweeps, its log of recordings and, last of all, its record. */
export class TestWriter {
  private readonly folder: string;
  private readonly startedAt = now();
  private readonly names = new FileNames(Object.values(TEST_FILES));
  private readonly steps: StepDraft[] = [];
  private recordings?: number;

  constructor(
    private readonly runFolder: string,
    private readonly run: RunHeader,
    private readonly heading: TestHeading,
  ) {
    this.folder = testFolderOf(heading);
  }

  begin(): void {
    mkdirSync(join(this.runFolder, this.folder), { recursive: true });
    this.recordings = openSync(join(this.runFolder, this.folder, TEST_FILES.recordings), 'wx');
    this.append({ version: RUN_FORMAT_VERSION, test: this.heading, startedAt: this.startedAt });
  }

  beginStep({ type, name, at }: Step): void {
    const lists = { checks: [], observations: [], notes: [], figures: [], tables: [], attachments: [] };
    this.steps.push({
      type,
      name,
      at,
      startedAt: now(),
      finishedAt: now(),
      verdict: 'aborted',
      calibrations: {},
      ...lists,
    });
  }

  endStep(verdict: Verdict): void {
    Object.assign(this.steps.at(-1)!, { verdict, finishedAt: now() });
  }

  /** Adds to the step under way, or to the last one while the bench powers down. */
  add<K extends List>(list: K, item: Lists[K][number]): void {
    const step: Lists | undefined = this.steps.at(-1);
    (step?.[list] as unknown[] | undefined)?.push(item);
  }

  addCalibration(summary: CalibrationSummary): void {
    const step = this.steps.at(-1)!;
    step.calibrations = { ...step.calibrations, [summary.name]: summary.file };
    step.summaries = [...(step.summaries ?? []), summary];
  }

  remember(remembered: StepRecord['remembered']): void {
    this.steps.at(-1)!.remembered = remembered;
  }

  setReference(text: string): void {
    this.steps.at(-1)!.setsReference = text;
    this.add('notes', { level: 'info', text });
  }

  log(recording: Unstamped<Recording>): void {
    const step = this.steps.at(-1);
    this.append({ time: now(), step: step && { name: step.name, type: step.type }, ...recording });
  }

  writeSweep(label: string, role: string, network: Network, notes: readonly string[] = []): string {
    const { sequence, bench, source, productVersion } = this.run;
    const comments = [
      `${label}: ${role}`,
      `${sequence.name}, on ${bench.name} (source: ${source}), refplane ${productVersion}, ${now()}`,
      ...notes,
    ];
    return this.writeText(
      label,
      `.${role}.s${network.ports}p`,
      formatTouchstone(network, { comments }),
      !DERIVED.includes(role),
    );
  }

  writeText(label: string, ending: string, content: string, flush = false): string {
    const file = `${this.folder}/${this.names.next(label, ending)}`;
    writeAtomically(join(this.runFolder, file), content, { flush });
    return file;
  }

  recordOf(outcome: TestOutcome): TestRecord {
    const { folder, startedAt, steps } = this;
    return { version: RUN_FORMAT_VERSION, ...outcome, folder, startedAt, finishedAt: now(), steps };
  }

  end(record: TestRecord): void {
    if (this.recordings !== undefined) {
      try {
        fsyncSync(this.recordings);
      } finally {
        closeSync(this.recordings);
      }
    }
    writeAtomically(join(this.runFolder, this.folder, TEST_FILES.record), JSON.stringify(record), { flush: true });
  }

  private append(line: RecordingsHeader | Recording): void {
    if (this.recordings !== undefined) writeFileSync(this.recordings, `${JSON.stringify(line)}\n`);
  }
}
