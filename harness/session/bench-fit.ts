import { analyserCapabilities, checkSwitchPath, supplyCapabilities } from '../../drivers/catalogue.js';
import { LIMITS, POWER_PATH } from '../../drivers/simulator/ratings.js';
import { InputError, type Problem } from '../base/errors.js';
import { formatValue } from '../base/format.js';
import type { InstrumentConfig, LiveBenchDescription } from '../bench/description.js';
import type { BiasPoint } from '../bench/device.js';
import type { AnalyserCapabilities, Sweep } from '../bench/instruments.js';
import type { Action } from '../pipeline/actions.js';
import { allPlannedSteps } from '../pipeline/planned-steps.js';
import { exposureLacks } from '../pipeline/power/exposure.js';
import type { Plan, Step } from '../sequence/plan.js';

export interface InstrumentUse {
  readonly analyser: boolean;
  readonly bias: boolean;
  readonly powerMeter: boolean;
}

export function instrumentsUsed(plan: Plan): InstrumentUse {
  const kinds = new Set(allPlannedSteps(plan).flatMap(({ actions }) => actions.map(({ kind }) => kind)));
  return {
    analyser: kinds.has('sweep') || kinds.has('waves'),
    bias: kinds.has('bias'),
    powerMeter: kinds.has('power'),
  };
}

/** Everything in the plan that this bench cannot do or would not survive, found without touching an instrument. */
export async function benchProblems(plan: Plan, bench: LiveBenchDescription): Promise<Problem[]> {
  const problems = new Map<string, Problem>();
  for (const { step, actions } of allPlannedSteps(plan)) {
    const lacks = exposureLacks(actions, plan.device, bench);
    for (const action of actions) lacks.push(...(await lacksOf(action, plan, bench)));
    for (const lack of lacks) if (!problems.has(lack)) problems.set(lack, problemOf(step, bench, lack));
  }
  return [...problems.values(), ...(await pathProblems(bench))];
}

async function pathProblems({
  instruments: { switch: config },
  connections,
}: LiveBenchDescription): Promise<Problem[]> {
  const problems: Problem[] = [];
  if (!config || typeof connections === 'string') return problems;
  for (const { path } of connections) {
    await checkSwitchPath(config, path).catch((error: unknown) => {
      if (!(error instanceof InputError)) throw error;
      problems.push(...error.problems.map((problem) => ({ at: config.at, ...problem })));
    });
  }
  return problems;
}

/** The simulator can do everything, but it has ratings like any bench. */
export function simulatorLacks(plan: Plan): Problem[] {
  const bench = { name: 'simulator', limits: LIMITS, powerPath: POWER_PATH };
  return allPlannedSteps(plan)
    .filter(({ actions }) => actions.some(({ kind }) => kind === 'waves'))
    .flatMap(({ step, actions }) =>
      exposureLacks(actions, plan.device, bench).map((lack) => problemOf(step, bench, lack)),
    );
}

function problemOf({ at }: Step, { name, file }: Pick<LiveBenchDescription, 'name' | 'file'>, lack: string): Problem {
  return {
    at,
    cause: `The bench "${name}" ${lack}.`,
    remedy: `Change the step, or the bench${file ? ` in ${file}` : ''}.`,
  };
}

async function lacksOf(action: Action, plan: Plan, bench: LiveBenchDescription): Promise<string[]> {
  const { vna, powerMeter } = bench.instruments;
  switch (action.kind) {
    case 'bias':
      return biasLacks(action.point, plan, bench);
    case 'power':
      return failing([!powerMeter, 'has no power_meter']);
    case 'sweep':
    case 'waves':
    case 'upload': {
      if (!vna) return ['has no vna'];
      const can = await analyserCapabilities(vna);
      if (action.kind === 'sweep') return sweepLacks(action.sweep, action.ports, can, bench);
      if (action.kind === 'waves') {
        return failing(
          [!can.waves, `cannot read the receivers with ${vna.driver}`],
          [!can.switchTerms, `cannot measure the switch terms with ${vna.driver}`],
          [!can.rfOff, `cannot switch the drive off with ${vna.driver}`],
          [vna.corrected === true, 'has a vna with "corrected", whose sweeps do not calibrate its receivers'],
        );
      }
      return failing([!can.loadsCalibration, `cannot store a calibration with ${vna.driver}`]);
    }
    default:
      return [];
  }
}

function sweepLacks(sweep: Sweep, ports: number, can: AnalyserCapabilities, bench: LiveBenchDescription): string[] {
  const points = sweep.frequencies.length;
  const tolerated = Math.min(...(bench.limits.ports ?? []).map(({ power }) => power ?? Infinity));
  const objection = points <= can.maxPoints ? can.objection?.(sweep) : undefined;
  return failing(
    [ports > can.maxPorts, `measures at most ${can.maxPorts} ports, not ${ports}`],
    [points > can.maxPoints, `sweeps at most ${can.maxPoints} points, not ${points}`],
    [!can.sweepTypes.includes(sweep.type), `has no ${sweep.type} sweep`],
    [objection !== undefined, `has a vna that cannot run this sweep: ${objection}`],
    [sweep.power > tolerated, `tolerates ${tolerated} dBm at an analyser port, not ${sweep.power} dBm`],
  );
}

async function biasLacks(point: BiasPoint, { device }: Plan, bench: LiveBenchDescription): Promise<string[]> {
  const { gate, drain } = bench.instruments;
  if (!gate || !drain || !device) return failing([!gate, 'has no gate supply'], [!drain, 'has no drain supply']);
  const gateVolts = [device.pinchOff, point.kind === 'vgs' ? point.vgs : device.ratings.vgsMax];
  const volts = Math.max(point.vds, ...gateVolts.map(Math.abs));
  // At a set gate voltage the current is not known beforehand; the supply's limit then protects the bench.
  const amps = point.kind === 'idq' ? point.idq : 0;
  const { biasTee, ports = [] } = bench.limits;
  const portVolts = Math.min(...ports.map(({ voltage }) => voltage ?? Infinity));
  const exceeds = (what: string, value: number, limit = Infinity, units = 'V'): [boolean, string] => [
    value > limit,
    `has ${what} ${formatValue(limit, units)}, but the sequence may need ${formatValue(value, units)}`,
  ];
  return [
    ...(await rangeLacks(gate, gateVolts)),
    ...(await rangeLacks(drain, [point.vds])),
    ...failing(
      exceeds('a drain supply that gives', amps, (await supplyCapabilities(drain)).maxCurrent, 'A'),
      exceeds('bias tees that tolerate', volts, biasTee?.voltage),
      exceeds('bias tees that tolerate', amps, biasTee?.current, 'A'),
      exceeds('analyser ports that tolerate', volts, portVolts),
    ),
  ];
}

async function rangeLacks(supply: InstrumentConfig, volts: readonly number[]): Promise<string[]> {
  const { minVoltage, maxVoltage } = await supplyCapabilities(supply);
  const hint =
    minVoltage >= 0 && supply.role === 'gate'
      ? ' (a unipolar supply must be wired reversed, and say `reversed: true`)'
      : '';
  return volts
    .filter((value) => value < minVoltage || value > maxVoltage)
    .map((value) => `has a ${supply.role} supply for ${minVoltage} V to ${maxVoltage} V, not ${value} V${hint}`);
}

function failing(...tests: [failed: boolean, text: string][]): string[] {
  return tests.filter(([failed]) => failed).map(([, text]) => text);
}
