import { lastValueFrom, tap, toArray } from 'rxjs';
import { describe, expect, it, onTestFinished, vi } from 'vitest';
import { startSimulator } from '../../../drivers/simulator/index.js';
import { Aborted, BenchError } from '../../../harness/base/errors.js';
import { UnsafeBench, type Bench } from '../../../harness/bench/bench.js';
import type { Operator, Question } from '../../../harness/steps/common/context.js';
import type { RunEvent } from '../../../harness/records/events.js';
import { runPlan, type RunOptions } from '../../../harness/pipeline/run.js';
import { describeTarget } from '../../../harness/records/recording.js';
import { loadPlan } from '../../../harness/loading/sequence.js';
import { openLiveBench } from '../../../harness/session/live-bench.js';
import { HEAD, SETUP, SMALL, sequenceFile, unitSteps } from '../../support/sequences.js';

async function simulatedBench(faults: string[] = []): Promise<Bench> {
  const simulator = await startSimulator({ faults });
  const uses = { analyser: true, bias: true, powerMeter: false };
  const bench = await openLiveBench(simulator.description, { clock: simulator.clock, uses });
  onTestFinished(() => bench.close().finally(() => simulator.close()));
  return bench;
}

/** The bench with some of its parts replaced. */
const altered = (bench: Bench, parts: Partial<Bench>): Bench => ({
  ...bench,
  makeSafe: () => bench.makeSafe(),
  ...parts,
});

async function run(text: string, bench: Bench, options: Partial<RunOptions> = {}, watch?: (event: RunEvent) => void) {
  const settings = { units: ['A1'], signal: new AbortController().signal, ...options };
  const events = await lastValueFrom(
    runPlan(loadPlan(sequenceFile(text)), bench, settings).pipe(tap(watch), toArray()),
  );
  const all = <T extends RunEvent['type']>(type: T) =>
    events.filter((event) => event.type === type) as (RunEvent & { type: T })[];
  return {
    all,
    events,
    ending: all('run-finished')[0].ending,
    tests: all('test-finished').map(({ test }) => `${test.title} ${test.verdict}`),
    connected: all('connecting').map(({ target }) => describeTarget(target)),
    checks: all('checked').map(({ result }) => result),
  };
}

function operatorWho(answer: (question: Question) => string | undefined): Operator & { asked: Question[] } {
  const asked: Question[] = [];
  return { asked, ask: async (question) => (asked.push(question), answer(question) ?? question.choices?.[0] ?? '') };
}

describe('a run', () => {
  it('connects a shared standard once, a verified one afresh, and a unit once', async () => {
    const { connected, ending } = await run(SMALL.replace('[LT2, LT4]', '[LT1, LT4]'), await simulatedBench());
    expect(connected).toEqual(['T', 'S', 'LT1', 'LT3', 'O', 'L', 'LT1', 'LT4', 'A1']);
    expect(ending.verdict).toBe('pass');
  });

  it('marks a line of the calibration as showing repeatability only', async () => {
    const text = SMALL.replace('[LT2, LT4]', '[LT1, LT4]').replace('calibration: lrrm', 'calibration: trl');
    const { checks } = await run(text, await simulatedBench());
    expect(new Set(checks.filter((check) => check.repeatabilityOnly).map((check) => check.subject))).toEqual(
      new Set(['LT1']),
    );
  });

  it('stops the lot at a failed setup', async () => {
    const { tests, ending } = await run(SMALL.replace('28 dB', '99 dB'), await simulatedBench(), {
      units: ['A1', 'A2'],
    });
    expect(tests.at(-1)).toBe('lines fail');
    expect(ending).toMatchObject({ verdict: 'fail', error: 'The setup failed at "lines".', untested: ['A1', 'A2'] });
  });

  it('goes on after a failed unit, and bins it', async () => {
    const { all, ending } = await run(SMALL, await simulatedBench(['leaky-gate']), { units: ['A1', 'A2'] });
    expect(
      all('test-finished')
        .slice(3)
        .map(({ test }) => test.bin),
    ).toEqual(['leaky', 'leaky']);
    expect(ending).toMatchObject({ verdict: 'fail', untested: [] });
  });

  it('fails every check of a unit that tripped, and does not power it again', async () => {
    const { all, checks } = await run(SMALL, await simulatedBench(['open-gate']));
    const unit = checks.filter(({ subject }) => subject === 'A1');
    expect(unit.map(({ of, verdict, notMeasured }) => [of, verdict, notMeasured])).toEqual([
      ['pinch_off', 'fail', undefined],
      ['ig', 'fail', true],
      ['S21.db', 'fail', true],
    ]);
    expect(all('biasing')).toHaveLength(1);
  });

  it('gives each verdict, and asks each question, with the fixture dead', async () => {
    const bench = await simulatedBench();
    let live = false;
    const seen: boolean[] = [];
    const operator = operatorWho(() => void seen.push(live));
    const text = `${HEAD}${SETUP}${unitSteps()}  - prompt: Take the lid off\n`;
    const connector = { ...bench.connector, needsOperator: () => true };
    const { all } = await run(text, altered(bench, { connector }), { units: ['A1', 'A2'], operator }, (event) => {
      if (event.type === 'live') live = event.live;
      if (event.type === 'test-finished') seen.push(live);
    });
    expect(all('live').some((event) => event.live)).toBe(true);
    expect(operator.asked.map(({ text }) => text)).toEqual(
      expect.arrayContaining(['Connect S (short) to both ports.', 'Connect A2.', 'Take the lid off']),
    );
    expect(seen).not.toContain(true);
  });

  it('lets the last attempt at a unit count, linked to the first', async () => {
    const { all } = await run(SMALL, await simulatedBench(), { units: ['A1', 'A2', 'A1', 'A1'] });
    const attempts = all('test-finished')
      .slice(3)
      .map(({ test }) => [test.serial, test.attempt, test.retestOf]);
    expect(attempts).toEqual([
      ['A1', 1, undefined],
      ['A2', 1, undefined],
      ['A1', 2, 3],
      ['A1', 3, 3],
    ]);
  });

  it('does not pass a lot that ended before its first unit', async () => {
    const { ending } = await run(SMALL, await simulatedBench(), { units: [], source: { next: async () => undefined } });
    expect(ending.verdict).toBe('aborted');
  });
});

describe('trouble', () => {
  it('ends the run with an error, unjudged, when an instrument breaks', async () => {
    const bench = await simulatedBench();
    const bias = { ...bench.bias!, apply: () => Promise.reject(new BenchError('drain: link lost')) };
    const { ending, checks } = await run(SMALL, altered(bench, { bias }), { units: ['A1', 'A2'] });
    expect(ending).toMatchObject({ verdict: 'error', error: 'drain: link lost', untested: ['A1', 'A2'] });
    expect(checks.filter(({ subject }) => subject === 'A1')).toEqual([]);
  });

  it('does not pass a unit that could not be powered down', async () => {
    const bench = await simulatedBench();
    let judged = false;
    const makeSafe = () => (judged ? Promise.reject(new UnsafeBench('the drain is still up')) : bench.makeSafe());
    const { tests } = await run(SMALL, altered(bench, { makeSafe }), { units: ['A1', 'A2'] }, (event) => {
      judged ||= event.type === 'checked' && event.result.of === 'S21.db';
    });
    expect(tests.slice(3)).toEqual(['unit A1 error']);
  });

  it('powers down on an abort, even inside a driver that ignores it', async () => {
    const bench = await simulatedBench();
    const stop = new AbortController();
    const read = () => (stop.abort(new Aborted('SIGTERM')), new Promise<never>(() => {}));
    const bias = { apply: bench.bias!.apply.bind(bench.bias), watch: bench.bias!.watch.bind(bench.bias), read };
    const { ending, all } = await run(SMALL, altered(bench, { bias }), { signal: stop.signal });
    expect(ending).toMatchObject({ verdict: 'aborted', error: 'Aborted by SIGTERM' });
    expect(all('live').at(-1)?.live).toBe(false);
  });

  it('gives up on a driver that never answers', async () => {
    const bench = await simulatedBench();
    vi.useFakeTimers({ toFake: ['setInterval', 'clearInterval'], shouldAdvanceTime: true });
    onTestFinished(() => void vi.useRealTimers());
    const connect = () => (setImmediate(() => vi.advanceTimersByTime(301_000)), new Promise<never>(() => {}));
    const { ending } = await run(SMALL, altered(bench, { connector: { needsOperator: () => false, connect } }));
    expect(ending).toMatchObject({
      verdict: 'error',
      error: expect.stringContaining('did not finish making a connection'),
    });
  });

  it('powers down when the subscriber leaves', async () => {
    const bench = await simulatedBench();
    const states: boolean[] = [];
    bench.events.subscribe((event) => event.type === 'live' && states.push(event.live));
    const options = { units: ['A1'], signal: new AbortController().signal };
    await new Promise<void>((resolve) => {
      const subscription = runPlan(loadPlan(sequenceFile()), bench, options).subscribe((event) => {
        if (event.type !== 'measured' || event.data.kind !== 'bias') return;
        subscription.unsubscribe();
        resolve();
      });
    });
    await vi.waitFor(() => expect(states.slice(-2)).toEqual([true, false]), 30_000);
  });
});

describe('the operator', () => {
  it('can measure one standard again without the rest', async () => {
    const bench = await simulatedBench();
    let slipped = false;
    // The first time, the short is put down where the open was asked for.
    const connect: Bench['connector']['connect'] = (target, signal) => {
      const slip = !slipped && target.kind === 'standards' && target.connection[0] === 'O';
      slipped ||= slip;
      return bench.connector.connect(slip ? { ...target, connection: ['S', 'S'] } : target, signal);
    };
    const operator = operatorWho(() => 'O');
    const { connected, tests, ending } = await run(
      SMALL,
      altered(bench, { connector: { needsOperator: () => false, connect } }),
      { operator },
    );
    expect(connected.toSorted()).toEqual(['A1', 'L', 'LT1', 'LT2', 'LT3', 'LT4', 'O', 'O', 'S', 'T']);
    expect(tests.filter((test) => test.endsWith('fail'))).toHaveLength(1);
    expect(operator.asked).toHaveLength(1);
    expect(ending.verdict).toBe('pass');
  });

  const sevenUnits = ['1', '2', '3', '4', '5', '6', '7'];

  it('is offered a verification after five failures in a row', async () => {
    const operator = operatorWho(() => undefined);
    const { tests } = await run(HEAD + SETUP + unitSteps('50 dB'), await simulatedBench(), {
      units: sevenUnits,
      operator,
    });
    expect(tests.slice(7)).toEqual(['unit 5 fail', 'lines pass', 'unit 6 fail', 'unit 7 fail']);
    expect(operator.asked[0].text).toContain('5 units in a row');
  });

  it('can stop a paused lot', async () => {
    const operator = operatorWho(() => 'stop');
    const { ending } = await run(HEAD + SETUP + unitSteps('50 dB'), await simulatedBench(), {
      units: sevenUnits,
      operator,
    });
    expect(ending).toMatchObject({ verdict: 'fail', untested: ['6', '7'] });
  });
});
