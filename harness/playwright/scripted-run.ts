// A run whose units are tested by code.
import { InputError, type Problem } from '../base/errors.js';
import { settingsKey, type OfferedValue } from '../bench/auxiliary.js';
import type { BiasPoint } from '../bench/device.js';
import { auxiliariesOf, offeredValues } from '../roles/auxiliary/offered.js';
import type { Plan, SettingInForce } from '../sequence/plan.js';
import { benchProblems, SIMULATED_BENCH, simulatorProblems } from '../session/bench-fit.js';
import type { ChosenBench, PreparedRun } from '../session/request.js';
import { applySetting, readValues } from '../steps/common/auxiliary.js';
import type { StepContext } from '../steps/common/context.js';
import { stepTypeOf } from '../steps/index.js';
import { anyMeasurement, type MeasureStep } from '../steps/measure/plan.js';
import type { SetStep } from '../steps/set/plan.js';
import { vetSetting, type SetRequest } from './vetting.js';

/** Code may ask for any bias within the ratings, so the bench must be fit for that. Such a run is no full pass. */
export async function forScripts(run: PreparedRun): Promise<{ run: PreparedRun; bench: ScriptedBench }> {
  const step = { ...anyMeasurement(run.plan), settings: setupSettings(run.plan) };
  const plan: Plan = { ...run.plan, unit: [step], pauseAfterFailures: Infinity };
  const problems = run.bench.kind === 'live' ? await benchProblems(plan, run.bench) : [];
  if (problems.length > 0) throw new InputError(problems);
  const offered = await valuesOf(run.bench);
  // An instrument is opened only if a step names it. Scripts run in place of the first step, so the second never runs.
  const unit = [
    step,
    reading(
      plan,
      [...offered].map(([of, { units }]) => ({ of, units })),
    ),
  ];
  return {
    run: { ...run, plan: { ...plan, unit }, units: 'open', partial: true },
    bench: new ScriptedBench(run.bench, offered),
  };
}

function setupSettings({ setup }: Plan): SettingInForce[] {
  const all = setup.flatMap((step) => {
    const setting = stepTypeOf(step).sets?.(step);
    return setting ? [{ ...setting, step: step.name }] : [];
  });
  return [...new Map(all.map((setting) => [setting.of, setting])).values()];
}

async function valuesOf(bench: ChosenBench): Promise<Map<string, OfferedValue>> {
  const configs = bench.kind === 'replay' ? [] : auxiliariesOf(bench.kind === 'live' ? bench : SIMULATED_BENCH);
  const values = new Map<string, OfferedValue>();
  for (const config of configs) {
    for (const [name, value] of Object.entries(await offeredValues(config)))
      values.set(`${config.role}.${name}`, value);
  }
  return values;
}

function reading(plan: Plan, checks: MeasureStep['checks']): MeasureStep {
  return { ...anyMeasurement(plan), name: 'values', rf: undefined, bias: [], checks };
}

/** The bench as tests in code meet it: an order is held against it when it comes, as a step is beforehand. */
export class ScriptedBench {
  constructor(
    private readonly bench: ChosenBench,
    private readonly offered: ReadonlyMap<string, OfferedValue>,
  ) {}

  /** Gives the warnings that the same step would get in a sequence. */
  async set(context: StepContext, request: SetRequest): Promise<Problem[]> {
    const { of } = request;
    const { step, warnings } = vetSetting(request, this.unitsOf(context, of));
    await this.requireFit(context, step);
    const isRestored = setupSettings(context.plan).some((setting) => setting.of === of);
    if (this.offered.has(of) && this.offered.get(of)!.safe === undefined && !isRestored) {
      const remedy = 'Set it in the setup too, or give it "safe" in the bench file.';
      throw new InputError({ cause: `Nothing could put ${of} back for the next unit.`, remedy });
    }
    await applySetting(context, step.setting);
    Object.assign(context.setting, { values: settingsKey([...context.state.settings.values()]) });
    return warnings;
  }

  async read(context: StepContext, of: string): Promise<{ value: number; units: string }> {
    const step = reading(context.plan, [{ of, units: this.unitsOf(context, of) }]);
    await this.requireFit(context, { ...step, at: { file: 'bench.read' } });
    const values = await readValues(step, context);
    return { value: values![of], units: context.bench.auxiliary!.unitsOf(of) };
  }

  requireFitFor(context: StepContext, point: BiasPoint): Promise<void> {
    return this.requireFit(context, { ...reading(context.plan, []), bias: [point], at: { file: 'bench.bias' } });
  }

  /** Reads each value that was set with a band. One that has left it is the bench's fault. */
  async requireHeld(context: StepContext): Promise<void> {
    const settings = [...context.state.settings.values()].map((setting) => ({ ...setting, step: '' }));
    await readValues({ settings }, context);
  }

  private unitsOf({ setting, unit }: StepContext, of: string): string {
    const recorded = this.bench.kind === 'replay' ? this.bench.archive.readingsOf(setting.target, unit) : [];
    const settings = recorded.flatMap((each) => (each.kind === 'set' ? [each.setting] : []));
    return (this.offered.get(of) ?? settings.find((each) => each.of === of))?.units ?? '';
  }

  private async requireFit({ plan }: StepContext, step: MeasureStep | SetStep): Promise<void> {
    const alone = { ...plan, setup: [step], unit: [] };
    const { bench } = this;
    if (bench.kind === 'replay') return;
    const problems = await (bench.kind === 'live' ? benchProblems(alone, bench) : simulatorProblems(alone, false));
    if (problems.length > 0) throw new InputError(problems);
  }
}
