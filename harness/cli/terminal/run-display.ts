import { relative, sep } from 'node:path';
import { nameOfSequence } from '../../../reports/provenance.js';
import { messageOf } from '../../base/errors.js';
import { printable } from '../../base/safe-text.js';
import { describeOutcome } from '../../checks/describe.js';
import type { CheckResult, Note, RunEnding, RunHeader, TestRecord } from '../../records/record.js';
import { describeTarget } from '../../records/recording.js';
import type { RunOutcome, SessionEvent } from '../../session/execute.js';
import type { LotLedger } from '../../session/lot-ledger.js';
import type { PreparedRun } from '../../session/request.js';
import { paint, paintStanding, paintVerdict, tabulate } from './style.js';
import { summaryLines, verdictLine } from './summary.js';

/** A lot up to this size shows its passed checks as well. */
const SMALL_LOT = 3;

const SOURCE_NOTICE = {
  bench: undefined,
  simulator: 'SIMULATOR: no instrument and no real device takes part in this run.',
  replay: 'REPLAY: recorded data is judged again; nothing is measured.',
};

/** Shows a run's events. On a terminal the last line says what the bench is doing; piped, that line is left out. */
export class RunDisplay {
  private header?: RunHeader;
  private lot?: LotLedger;
  private folder = '';
  private test = '';
  private live = false;
  private doing = '';
  private statusShown = false;
  private shownError?: string;

  constructor(
    private readonly run: PreparedRun,
    signal: AbortSignal,
  ) {
    signal.addEventListener('abort', () =>
      this.printError(`\n${messageOf(signal.reason)}. Powering down and saving the record.`),
    );
  }

  show(event: SessionEvent): void {
    switch (event.type) {
      case 'run-started':
        this.lot = event.lot;
        return this.begin(event.header, event.folder);
      case 'unit-refused':
        return this.printError(`warning: ${event.problem.cause} It was not tested. ${event.problem.remedy}`);
      case 'test-started':
        this.test = event.test.title;
        return this.status('');
      case 'connecting':
        return this.status(describeTarget(event.target));
      case 'biasing':
        return this.status(event.point.name);
      case 'live':
        this.live = event.live;
        return this.status(this.doing);
      case 'notice':
        return this.printNote(event);
      case 'note':
        return event.note.level === 'warning' || event.note.level === 'danger' ? this.printNote(event.note) : undefined;
      case 'test-finished':
        return this.printTest(event.test);
      case 'run-finished':
        return this.finish(event.ending);
      default:
        return;
    }
  }

  stillStopping(): void {
    this.printError('Still stopping. Wait: the bench must be powered down and the record saved.');
  }

  conclude({ folder, ending, report }: RunOutcome): void {
    this.printEndingError(ending);
    this.print(verdictLine(this.header!, ending));
    this.print(`Run folder: ${shortPath(folder)}`);
    if (report !== undefined) this.print(`Report: ${shortPath(report)}`);
  }

  clearStatus(): void {
    if (this.statusShown) process.stdout.write('\r\x1b[K');
    this.statusShown = false;
  }

  private begin(header: RunHeader, folder: string): void {
    this.header = header;
    this.folder = folder;
    const lot = header.lot === undefined ? '' : `, lot ${header.lot}`;
    this.print(paint('bold', printable(`${nameOfSequence(header)} on ${header.bench.name}${lot}`)));
    const notice = SOURCE_NOTICE[header.source];
    if (notice) this.print(paint('yellow', notice));
    if (header.setsReferences)
      this.print(
        paint(
          'yellow',
          `${header.setsReferences.join(' ')}: a reference is being set, so nothing is compared with it.`,
        ),
      );
    if (header.correlation !== undefined)
      this.print(paint('yellow', printable(`CORRELATION: no unit's standing in lot ${header.correlation} changes.`)));
    if (header.partial) this.print(paint('yellow', 'PARTIAL: only the chosen steps are run.'));
    this.print('');
  }

  private printTest(test: TestRecord): void {
    const { units, request } = this.run;
    const showPassed = test.kind === 'setup' || (units !== 'open' && !request.resume && units.length <= SMALL_LOT);
    const checks = test.steps.flatMap((step) => step.checks).filter((check) => showPassed || check.verdict !== 'pass');
    const number = test.lotAttempt ?? test.attempt;
    const setsReference = test.steps.find((step) => step.setsReference)?.setsReference;
    const exception = test.serial === undefined ? undefined : this.lot?.exception(test.serial);
    const word = exception
      ? paintStanding(exception.standing)
      : setsReference && test.verdict === 'pass'
        ? paint('yellow', 'SET')
        : paintVerdict(test.verdict);
    this.print(`${word} ${printable(test.title)}${number > 1 ? ` (attempt ${number})` : ''}`);
    const remark = exception?.reason ?? setsReference;
    if (remark) this.print(`     ${printable(remark)}`);

    const rowOf = (check: CheckResult): string[] => [
      check.verdict === 'pass' ? 'ok' : 'FAIL',
      ...(test.kind === 'setup' ? [check.subject] : []),
      check.check.name ?? check.of,
      describeOutcome(check) + (check.repeatabilityOnly ? ' (repeatability only)' : ''),
    ];
    const colour = (cell: string, row: number, column: number): string =>
      column === 0 ? paintVerdict(checks[row].verdict, cell) : cell;
    for (const line of tabulate(checks.map(rowOf), colour)) this.print(`     ${line}`);
    for (const { level, text } of test.steps.flatMap((step) => step.notes)) {
      if (level === 'diagnosis') this.print(`     ${paint('bold', 'Diagnosis:')} ${printable(text)}`);
    }
  }

  private finish(ending: RunEnding): void {
    this.printEndingError(ending);
    for (const line of ['', ...summaryLines(this.folder, this.run, ending, this.lot!), '']) this.print(line);
    this.test = 'Making the report';
    if (this.run.request.report !== false) this.status('');
  }

  private printEndingError({ error, verdict }: RunEnding): void {
    if (error !== undefined && error !== this.shownError)
      this.printError(`${verdict === 'error' ? 'error' : 'stopped'}: ${error}`);
    this.shownError = error;
  }

  private printNote({ level, text }: Note): void {
    if (level === 'info') return this.print(printable(text));
    if (level !== 'danger') return this.printError(`warning: ${text}`);
    const rule = '!'.repeat(72);
    this.printError(`${rule}\nDANGER: ${text}\n${rule}`);
    if (process.stderr.isTTY) process.stderr.write('\x07');
  }

  private status(doing: string): void {
    this.doing = doing;
    if (!process.stdout.isTTY) return;
    const text = printable(`${this.live ? 'LIVE' : '    '} ${[this.test, doing].filter(Boolean).join(': ')} ...`);
    process.stdout.write(
      `\r\x1b[K${paint(this.live ? ['bold', 'yellow'] : 'dim', text.slice(0, (process.stdout.columns || 80) - 1))}`,
    );
    this.statusShown = true;
  }

  private print(line: string): void {
    this.clearStatus();
    console.log(line);
  }

  private printError(text: string): void {
    this.clearStatus();
    console.error(
      text
        .split('\n')
        .map((line) => printable(line))
        .join('\n'),
    );
  }
}

function shortPath(path: string): string {
  const near = relative(process.cwd(), path);
  return near === '' || near.startsWith(`..${sep}`) ? path : near;
}
