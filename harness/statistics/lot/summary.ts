import { lookAlikeNames } from '../../base/names.js';
import { compareConditions } from '../../conditions/compare.js';
import { recordedConditions } from '../../conditions/table.js';
import type { RunHeader, StandingRecord } from '../../records/record.js';
import { capabilityOf, type Limits } from '../capability.js';
import { chartIndividuals, type IndividualsChart, type ProportionChart } from '../control-chart.js';
import { analyseGauge, balancedStudy, type Gauge } from '../gauge.js';
import { histogramOf, type Histogram } from '../histogram.js';
import { deviationOf, meanOf, rangeOf } from '../moments.js';
import type { IndexedRun, Lot, LotTest, Parameter } from './lot.js';
import { likelyAppraiser, readingsIn, type Appraiser, type Readings } from './readings.js';
import { failingBin, type Standing } from './standing.js';
import { barredElsewhere, unitsOf, untestedOf, type Unit } from './units.js';
import { chartFailures, failedParameters, tallyFailures, yieldOf, type Counts, type Yield } from './yield.js';

export interface ParameterSummary extends Parameter {
  /** Those of `values`: a margin has the lower limit 0. */
  readonly limits: Limits;
  readonly values: readonly number[];
  readonly mean: number;
  readonly least: number;
  readonly most: number;
  readonly histogram: Histogram;
  /** These need two values or more. */
  readonly deviation?: number;
  readonly chart?: IndividualsChart;
  readonly cp?: number;
  readonly cpk?: number;
  readonly pp?: number;
  readonly ppk?: number;
  readonly gauge?: Gauge;
}

export interface NotableUnit extends StandingRecord, Pick<Standing, 'caveat'> {
  readonly attempts: number;
  /** The run that its standing rests on. */
  readonly run: IndexedRun;
  /** Each attempt, with the checks that it failed. */
  readonly history: readonly (Pick<LotTest, 'run' | 'verdict'> & { readonly failed: readonly Parameter[] })[];
}

export interface LotSummary extends Omit<Lot, 'tests' | 'otherTests' | 'parameters'> {
  readonly yield: Yield;
  /** Each unit that did not simply pass at its only attempt. */
  readonly notable: readonly NotableUnit[];
  /** How the lot's runs differ from its last, in what they measured or in their limits. */
  readonly differences: readonly string[];
  readonly untested: readonly string[];
  /** The units that only other sequences tested, and that stand as failed or on hold. */
  readonly barredElsewhere: readonly string[];
  /** Serial numbers that are nearly the same, where one passed and another did not. */
  readonly lookAlikes: readonly (readonly string[])[];
  /** Those of failed units. */
  readonly bins: readonly (Counts & { readonly bin: string })[];
  readonly pareto: readonly (Counts & Parameter)[];
  readonly failureChart?: ProportionChart;
  readonly appraiser: Appraiser;
  readonly parameters: readonly ParameterSummary[];
}

export function summariseLot(lot: Lot, chosenAppraiser?: Appraiser): LotSummary {
  const { name, sequence, source, runs, leftOut, parameters, decisions, incomplete, unreadable, partOf } = lot;
  const bySerial = unitsOf(lot);
  const units = [...bySerial.values()];
  const appraiser = chosenAppraiser ?? likelyAppraiser(units);
  const readingsOf = readingsIn(lot, units, appraiser);
  return {
    name,
    sequence,
    source,
    runs,
    leftOut,
    ...{ decisions, incomplete, unreadable, partOf },
    yield: yieldOf(units, lot),
    notable: units.flatMap((unit) => notable(unit, lot) ?? []),
    differences: differencesIn(runs),
    untested: untestedOf(lot, bySerial),
    barredElsewhere: barredElsewhere(lot, bySerial),
    lookAlikes: lookAlikeNames(bySerial.keys()).filter(
      (serials) => new Set(serials.map((serial) => bySerial.get(serial)?.standing.state === 'passed')).size > 1,
    ),
    bins: tallyFailures(units, (failed, standing) => [standing?.bin ?? failingBin(failed, lot)]).map(
      ([bin, counts]) => ({ bin, ...counts }),
    ),
    pareto: tallyFailures(units, failedParameters).map(([id, counts]) => ({ ...parameters.get(id)!, ...counts })),
    failureChart: chartFailures(units),
    appraiser,
    parameters: [...parameters].flatMap(([id, parameter]) => {
      const readings = readingsOf(id);
      return readings.first.length > 0 ? [summariseParameter(parameter, readings)] : [];
    }),
  };
}

function notable(
  { attempts, standing: { state, bin, reason, caveat, attempt } }: Unit,
  { parameters }: Lot,
): NotableUnit | undefined {
  if (state === 'passed' && attempts.length === 1 && reason === undefined) return undefined;
  const history = attempts.map((each) => ({
    run: each.run,
    verdict: each.verdict,
    failed: [...failedParameters(each)].map((id) => parameters.get(id)!),
  }));
  const { serial, run } = attempt;
  return { serial: serial!, standing: state, bin, reason, caveat, attempts: attempts.length, run, history };
}

function differencesIn(runs: readonly IndexedRun[]): string[] {
  const [last, ...earlier] = runs
    .map(({ header }) => header)
    .filter(({ partial, steps }) => !partial && steps)
    .reverse();
  const namesOf = ({ steps }: RunHeader): string[] =>
    steps!.filter(({ kind }) => kind === 'unit').map(({ name }) => name);
  const found = earlier.flatMap((header) =>
    [...new Set([...namesOf(header), ...namesOf(last)])].flatMap((step) => {
      if (![header, last].every((each) => namesOf(each).includes(step))) return `only some runs had the step "${step}"`;
      const { differences } = compareConditions(
        'lot',
        recordedConditions(header, step),
        recordedConditions(last, step),
      );
      return differences.map((difference) => `in an earlier run of "${step}" ${difference}`);
    }),
  );
  return [...new Set(found)];
}

function summariseParameter(parameter: Parameter, { first: values, repeats }: Readings): ParameterSummary {
  const { min, max } = parameter.check;
  const limits = parameter.basis === 'margin' ? { min: 0 } : ({ min, max } as Limits);
  const mean = meanOf(values);
  const described = { ...parameter, limits, values, mean, ...rangeOf(values), histogram: histogramOf(values) };
  if (values.length < 2) return described;

  const [deviation, chart, study] = [deviationOf(values), chartIndividuals(values), balancedStudy(repeats)];
  const { potential: cp, actual: cpk } = capabilityOf(mean, chart.sigma, limits);
  const { potential: pp, actual: ppk } = capabilityOf(mean, deviation, limits);
  return { ...described, deviation, chart, cp, cpk, pp, ppk, gauge: study && analyseGauge(study) };
}
