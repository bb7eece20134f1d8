import { messageOf } from '../../base/errors.js';
import { referenceOf } from '../../calibration/reference.js';
import type { Observed } from '../../records/events.js';
import type { SessionEvent } from '../../session/execute.js';
import type { Plot } from '../view.js';
import type { Painter } from './painter.js';
import type { Job, SentSweep } from './worker.js';

const MOST_PLOTS = 4;
/** Of one subject's bias points, in one plot. */
const MOST_SWEEPS = 6;
const MOST_QUEUED = 12;

/** The plots of the test in hand. When the bench is faster than the drawing, the older sweeps go undrawn. */
export class LivePlots {
  stamp?: string;
  private kept: readonly { readonly topic: string; readonly plot: Plot }[] = [];
  /** By topic. Each test has its own, so that a plot which is finished late is not shown for the next. */
  private queue = new Map<string, Job>();
  private drawing = false;
  private step = '';
  private sweeps: readonly SentSweep[] = [];

  constructor(
    private readonly painter: Pick<Painter, 'draw'>,
    private readonly onChange: () => void,
    private readonly warn: (text: string) => void,
  ) {}

  get shown(): Plot[] {
    return this.kept.map(({ plot }) => plot);
  }

  clear(): void {
    this.kept = [];
    this.queue = new Map();
  }

  follow(event: SessionEvent): void {
    switch (event.type) {
      case 'test-started':
        return this.clear();
      case 'step-started':
        this.step = event.step.name;
        this.sweeps = [];
        return;
      case 'observed':
        return this.observe(event);
      case 'figure':
        return this.enqueue(event.figure.title, { kind: 'figure', figure: event.figure, stamp: this.stamp });
      default:
        return;
    }
  }

  private observe({ subject, observation, checks, calibration, applied, budget }: Observed): void {
    const { network } = observation;
    if (!network) return;
    const under = calibration === undefined ? undefined : applied?.[calibration];
    const sweep = {
      ...observation,
      network,
      spread: undefined,
      budget,
      untrusted: under?.untrusted,
      reference: under && referenceOf(under),
      subject,
    };
    const sweeps = [...this.sweeps.filter((earlier) => earlier.subject === subject), sweep].slice(-MOST_SWEEPS);
    this.sweeps = sweeps;
    this.enqueue(subject, { kind: 'checks', subject, checks, sweeps, most: MOST_PLOTS, stamp: this.stamp });
  }

  private enqueue(name: string, job: Job): void {
    this.queue.set(`${this.step}\n${name}`, job);
    if (this.queue.size > MOST_QUEUED) this.queue.delete([...this.queue.keys()][0]);
    if (!this.drawing) void this.drawQueued();
  }

  private async drawQueued(): Promise<void> {
    this.drawing = true;
    while (this.queue.size > 0) {
      const { queue } = this;
      const [[topic, job]] = queue;
      queue.delete(topic);
      try {
        const plots = await this.painter.draw(job);
        if (queue === this.queue) this.keep(topic, plots);
      } catch (error) {
        this.warn(`A plot could not be drawn: ${messageOf(error)}`);
      }
      this.onChange();
    }
    this.drawing = false;
  }

  /** The failed ones first, then the newest. */
  private keep(topic: string, plots: readonly Plot[]): void {
    this.kept = [...plots.map((plot) => ({ topic, plot })), ...this.kept.filter((older) => older.topic !== topic)]
      .sort((a, b) => Number(b.plot.failed === true) - Number(a.plot.failed === true))
      .slice(0, MOST_PLOTS);
  }
}
