import { stampOf } from '../../../reports/provenance.js';
import { messageOf, type Problem } from '../../base/errors.js';
import { formatValue } from '../../base/format.js';
import { readTests } from '../../records/read.js';
import type { Note, RunEnding, RunHeader, TestHeading, TestRecord } from '../../records/record.js';
import { describeTarget, type Readings } from '../../records/recording.js';
import type { SessionEvent } from '../../session/execute.js';
import { expectedIdentity } from '../../session/open-bench.js';
import type { PreparedRun } from '../../session/request.js';
import { LivePlots } from '../plots/live-plots.js';
import type { Painter } from '../plots/painter.js';
import type { Banner, Heading, Tile, View } from '../view.js';
import { endingBanner, verdictBanner } from './banners.js';
import { CalibrationAge } from './calibration-age.js';
import { Progress } from './progress.js';
import { describeWaiting, Tally } from './tally.js';

const MOST_WARNINGS = 3;
/** By then the unit may have been changed for one whose label did not scan. */
const PASS_STANDS_MS = 60_000;
const REPLAYED: Tile = { value: 'recorded', detail: 'nothing is measured' };

/** Turns one run's events into what the page shows. It keeps the present only, so a long lot costs no more. */
export class Board {
  readonly tally: Tally;
  private readonly calibration: CalibrationAge;
  private readonly progress: Progress;
  private readonly plots: LivePlots;
  header?: RunHeader;
  private banner: Banner = { tone: 'busy', word: 'Starting', lines: ['Opening the instruments.'] };
  /** While the bench powers down, the page says so and nothing else. */
  private isStopping = false;
  private wasEnded = false;
  /** The last reading of each auxiliary value. */
  private readonly values = new Map<string, string>();
  private lastTest?: TestRecord;
  private warnings: readonly string[] = [];

  /** A lot that is `continued` keeps its counts, even if the bench then cannot be opened. */
  constructor(
    private readonly run: PreparedRun,
    painter: Painter,
    private readonly onChange: () => void,
    continued?: Board,
  ) {
    this.tally = continued?.tally ?? new Tally();
    this.calibration = continued?.calibration ?? new CalibrationAge();
    this.header = continued?.header;
    this.progress = new Progress(run.plan);
    this.plots = new LivePlots(painter, onChange, (text) => this.note({ level: 'warning', text }));
  }

  view(): Omit<View, 'fixture' | 'prompt' | 'isClosed'> {
    const heading = this.heading();
    const { waiting } = this.tally;
    return {
      heading,
      calibration: heading.source === 'replay' ? REPLAYED : this.calibration.view(Date.now()),
      yield: this.tally.view(),
      banner: this.presentBanner(),
      steps: this.progress.view(),
      plots: this.plots.shown,
      recent: this.tally.recent,
      waiting: waiting.length > 0 ? [`Waiting: ${describeWaiting(waiting)}`] : [],
      warnings: this.warnings,
    };
  }

  follow(event: SessionEvent): void {
    this.progress.follow(event);
    this.plots.follow(event);
    this.take(event);
    this.onChange();
  }

  awaitDetails(): void {
    this.show({ tone: 'calm', word: 'New lot', lines: ['The bench has not been opened yet.'] });
  }

  /** The last unit's verdict stays up until the next is scanned. */
  awaitUnit(): void {
    if (this.banner.bin !== undefined) return;
    this.progress.nextUnit();
    this.show({ tone: 'calm', word: 'Ready', lines: [] });
  }

  /** From here on, nothing of the unit before is in the large panel or the plots. */
  scanned(serial: string): void {
    this.progress.nextUnit();
    this.plots.clear();
    this.show({ tone: 'busy', word: 'Next', subject: serial, lines: [] });
  }

  /** The scanned unit may not be tested. It stays up until the next is scanned. */
  refuseUnit(serial: string, { cause, remedy }: Problem): void {
    this.show({ tone: 'trouble', word: 'NOT TESTED', subject: serial, bin: '', lines: [cause, remedy] });
  }

  /** The last unit's PASS must not stand above a question that names other units. */
  askAboutWaiting(): void {
    this.show({ tone: 'trouble', word: 'Units are waiting', lines: ['They have not passed.'] });
  }

  /** The operator has ended the lot, knowing which units wait. */
  endLot(): void {
    this.wasEnded = true;
  }

  stopping(): void {
    this.wasEnded = false;
    this.isStopping = true;
    this.onChange();
  }

  conclude(ending: RunEnding, report: string | undefined): void {
    this.show({ ...this.endingBanner(ending), report });
  }

  /** The next lot could not begin. */
  refuse(error: unknown, word: string): void {
    this.isStopping = false;
    this.show({ tone: 'trouble', word, lines: messageOf(error).split('\n') });
  }

  private presentBanner(): Banner {
    if (this.isStopping) return { tone: 'trouble', word: 'Stopping', lines: ['Powering down.'] };
    const { banner, lastTest } = this;
    if (banner.tone !== 'pass' || lastTest?.serial === undefined) return banner;
    const isOld = Date.now() - Date.parse(lastTest.finishedAt) > PASS_STANDS_MS;
    return isOld ? { tone: 'calm', word: 'Ready', lines: [`The last unit, ${lastTest.serial}, passed.`] } : banner;
  }

  private take(event: SessionEvent): void {
    switch (event.type) {
      case 'run-started':
        this.tally.begin(event.lot);
        return this.begin(event.header, event.folder);
      case 'test-started':
        return this.beginTest(event.test);
      case 'connecting':
        return this.doing(event.target.kind === 'device' ? [] : [`Measuring ${describeTarget(event.target)}`]);
      case 'biasing':
        return this.doing([`Bias: ${event.point.name}`]);
      case 'step-started':
        return this.doing([event.step.name]);
      case 'measured':
        return event.data.kind === 'value' ? this.noteValue(event.data) : undefined;
      case 'notice':
        return this.note(event);
      case 'note':
        return this.note(event.note);
      case 'test-finished':
        return this.finishTest(event.test);
      case 'run-finished':
        return this.finish(event.ending);
      default:
        return;
    }
  }

  private begin(header: RunHeader, folder: string): void {
    this.header = header;
    this.plots.stamp = stampOf(header);
    // A lot that is continued has tests already.
    for (const test of readTests(folder)) this.count(test);
  }

  private beginTest({ serial, title }: TestHeading): void {
    this.banner = {
      tone: 'busy',
      word: serial === undefined ? 'Setup' : 'Testing',
      subject: serial ?? title,
      lines: [],
    };
  }

  private doing(lines: readonly string[]): void {
    this.banner = { ...this.banner, lines };
  }

  private noteValue({ of, value, units }: Readings['value']): void {
    this.values.set(of, `${of} ${formatValue(value, units)}`);
  }

  private note({ level, text }: Note): void {
    if (level === 'warning') this.warnings = [...new Set([text, ...this.warnings])].slice(0, MOST_WARNINGS);
  }

  private finishTest(test: TestRecord): void {
    this.lastTest = test;
    this.count(test);
    if (test.noContact)
      this.banner = {
        tone: 'trouble',
        word: 'NO CONTACT',
        subject: test.serial,
        bin: '',
        lines: ['It was not judged.'],
      };
    else if (test.verdict === 'fail' || (test.verdict === 'pass' && test.kind === 'unit'))
      this.banner = verdictBanner(test, test.serial === undefined ? undefined : this.tally.exception(test.serial));
  }

  private count(test: TestRecord): void {
    this.tally.add(test);
    this.calibration.add(test);
  }

  private finish(ending: RunEnding): void {
    const banner = this.endingBanner(ending);
    this.isStopping = false;
    this.banner = { ...banner, lines: [...banner.lines, 'Finishing the records…'] };
  }

  private endingBanner(ending: RunEnding): Banner {
    const { run, header, tally, lastTest, wasEnded } = this;
    const lot = { name: header?.lot, yield: tally.view().detail, waiting: describeWaiting(tally.waiting), wasEnded };
    return endingBanner({ ending, lastTest, lot: run.plan.unit.length > 0 ? lot : undefined });
  }

  private heading(): Heading {
    const { plan, request, bench: chosen } = this.run;
    const { lot, operator, fixture } = this.header ?? request;
    const bench = this.header?.bench ?? expectedIdentity(chosen);
    const details = [
      lot && `lot ${lot}`,
      `bench ${bench.name}`,
      fixture && `fixture ${fixture}`,
      operator && `operator ${operator}`,
      ...this.values.values(),
    ];
    return { sequence: plan.name, details: details.filter(Boolean).join(' · '), source: bench.source };
  }

  private show(banner: Banner): void {
    this.banner = banner;
    this.onChange();
  }
}
