import { plannedSteps, type PlannedStep } from '../../pipeline/planned-steps.js';
import { setupTest } from '../../pipeline/test.js';
import type { Plan, Step } from '../../sequence/plan.js';
import type { SessionEvent } from '../../session/execute.js';
import type { StepView } from '../view.js';

/** The actions that announce themselves, and so can be counted off. */
const COUNTED = new Set(['connect', 'bias', 'sweep', 'waves', 'power']);
const STATES = { pass: 'pass', fail: 'fail', error: 'broken', aborted: 'broken' } as const;

interface Row {
  readonly step: Step;
  readonly actions: number;
  state: StepView['state'];
  done: number;
}

/** How far the setup, or the unit in the fixture, has come. */
export class Progress {
  private readonly setup: readonly Row[];
  private readonly unit: readonly Row[];
  private shown: readonly Row[];
  private running?: Row;

  constructor(plan: Plan) {
    this.setup = this.shown = plannedSteps(plan).map(rowOf);
    this.unit = plannedSteps(plan, 'the unit').map(rowOf);
  }

  nextUnit(): void {
    this.shown = this.unit;
    for (const row of this.unit) Object.assign(row, { state: 'waiting', done: 0 });
  }

  follow(event: SessionEvent): void {
    if (event.type === 'test-started') this.shown = this[event.test.kind];
    if (event.type === 'step-started') this.running = this.shown.find(({ step }) => step === event.step);
    const row = this.running;
    if (!row) return;
    if (event.type === 'step-started') Object.assign(row, { state: 'running', done: 0 });
    if (event.type === 'step-finished') row.state = STATES[event.verdict];
    const isMeasurement = event.type === 'measured' && COUNTED.has(event.data.kind);
    if (isMeasurement || event.type === 'connecting') row.done++;
  }

  view(): StepView[] {
    return this.shown.map(({ step, state, done, actions }) => ({
      name: setupTest(step).title,
      state,
      done: state === 'pass' || state === 'fail' ? 1 : Math.min(done, actions) / (actions + 1),
    }));
  }
}

function rowOf({ step, actions }: PlannedStep): Row {
  return { step, actions: actions.filter(({ kind }) => COUNTED.has(kind)).length, state: 'waiting', done: 0 };
}
