// A verdict holds only under the conditions that it was measured in. This is the one table of them.
import { formatValue } from '../base/format.js';
import { identityOf, tidyName } from '../base/names.js';
import { settingKeys } from '../bench/auxiliary.js';
import type { BenchIdentity } from '../bench/bench.js';
import type { BiasPoint } from '../bench/device.js';
import type { Drive } from '../bench/drive.js';
import type { Sweep } from '../bench/instruments.js';
import type { Check } from '../checks/check.js';
import { describeCheck } from '../checks/describe.js';
import { fingerprint } from '../records/fingerprint.js';
import type { RunHeader } from '../records/record.js';
import { biasKey } from '../records/recording.js';
import type { Step } from '../sequence/plan.js';
import { rfInstruments, sweepCondition, type CalibrationSettings } from './calibration.js';
import type { Condition, ConditionName, Conditions } from './condition.js';

/** The ways in which a result is used again. `hold` is the retest of a unit that is on hold. */
export type Reuse = 'recall' | 'baseline' | 'golden' | 'resume' | 'replay' | 'retest' | 'hold' | 'lot' | 'correlation';

/** What is known of the bench and the run. */
export type RunFacts = Pick<RunHeader, 'bench'> & Partial<Pick<RunHeader, 'fixture' | 'device'>>;

/** What is known of one step from the plan. */
export interface StepFacts {
  readonly step: Step & { readonly dwell?: number };
  readonly points: readonly BiasPoint[];
  readonly sweeps: readonly Sweep[];
  readonly drives: readonly Drive[];
  readonly checks: readonly Check[];
  /** How each calibration that it makes or uses is made. */
  readonly calibrations: readonly CalibrationSettings[];
  /** The kits that a fixture's step connects. They may be others than those of its calibrations. */
  readonly kits?: readonly Condition[];
  /** Of a unit's step: the setup's verifications, golden units and drift checks. */
  readonly proofs: readonly {
    readonly name: string;
    readonly standards: readonly string[];
    readonly checks: readonly Check[];
  }[];
  /** The unit's steps that come before it. */
  readonly earlier: readonly StepFacts[];
  /** Whatever else its type says that the result depends on. */
  readonly more?: unknown;
}

interface Row {
  /** It follows "its". */
  readonly label: string;
  /** The kinds of reuse that need it equal. */
  readonly for: readonly Reuse[];
  /** Undefined when it is not known. */
  ofRun?(this: void, facts: RunFacts): Condition | undefined;
  ofStep?(this: void, facts: StepFacts): Condition;
}

const MOST_LISTED = 4;
const NONE = 'none';
const TESTS: readonly Reuse[] = ['retest', 'hold', 'lot', 'correlation'];

const named = (name: string): Condition => ({ key: name, words: name === '' ? 'unnamed' : `"${name}"` });

export const fixtureCondition = (name: string): Condition => ({
  ...named(tidyName(name)),
  key: identityOf(tidyName(name)),
});

function listed(values: readonly unknown[], words: readonly string[]): Condition {
  const distinct = [...new Set(words)];
  const more = distinct.length > MOST_LISTED ? ' and more' : '';
  return {
    key: values.length > 0 ? fingerprint(values) : NONE,
    words: distinct.slice(0, MOST_LISTED).join('; ') + more || NONE,
  };
}

/** All that its key holds, so that two points which differ never read alike. */
function describePoint(point: BiasPoint): string {
  const [volts, amperes] = ['V', 'A'].map((units) => (value: number) => formatValue(value, units, 6));
  const target = (current: number, tolerance: number): string =>
    `${amperes(current)} ± ${formatValue(100 * tolerance, '', 6)} %`;
  if (point.kind === 'id')
    return `Vgs ${volts(point.vgs)}, Id ${target(point.id, point.tolerance)}, Vds up to ${volts(point.vds)}`;
  const words = [
    point.kind === 'vgs' ? `Vgs ${volts(point.vgs)}` : `Idq ${target(point.idq, point.tolerance)}`,
    `Vds ${volts(point.vds)}`,
    point.limit !== undefined && `limited to ${amperes(point.limit)}`,
    point.kind === 'idq' && point.trim === false && 'not trimmed',
  ];
  return words.filter(Boolean).join(', ');
}

const withoutLabels = (check: Check): Check => ({ ...check, name: undefined, bin: undefined });

const ofCalibrations =
  (trait: keyof CalibrationSettings) =>
  ({ calibrations }: StepFacts): Condition =>
    calibrations.length === 1
      ? calibrations[0][trait]
      : listed(
          calibrations.map((each) => each[trait].key),
          calibrations.map((each) => each[trait].words),
        );

const STIMULI = {
  bias: {
    label: 'bias',
    for: [...TESTS, 'golden'],
    ofStep: ({ points }) => listed(points.map(biasKey), points.map(describePoint)),
  },
  dwell: {
    label: 'dwell',
    for: [...TESTS, 'golden', 'replay'],
    ofStep: ({ step: { dwell = 0 } }) => ({ key: String(dwell), words: formatValue(dwell, 's') }),
  },
  sweep: {
    label: 'sweep',
    for: [...TESTS, 'recall', 'baseline'],
    ofStep(facts) {
      const sweeps = facts.sweeps.map(sweepCondition);
      return listed(
        [...new Set(sweeps.map(({ key }) => key))],
        sweeps.map(({ words }) => words),
      );
    },
  },
  drive: {
    label: 'drive',
    for: TESTS,
    ofStep({ drives }) {
      const highest = drives.reduce((most, { level }) => Math.max(most, level), -Infinity);
      const words = drives.map(
        ({ frequency }) => `up to ${formatValue(highest, 'dBm')} at ${formatValue(frequency, 'Hz')}`,
      );
      return listed(
        drives.map(({ frequency, level, sourcePort }) => [frequency, level, sourcePort]),
        words,
      );
    },
  },
  values: {
    label: 'auxiliary setting',
    for: [...TESTS, 'golden', 'replay'],
    ofStep({ step: { settings = [] } }) {
      const keys = settings
        .map((setting) => `${settingKeys([setting])[0]}${setting.dwell > 0 ? ` after ${setting.dwell} s` : ''}`)
        .sort();
      return listed(keys, keys);
    },
  },
  step: {
    label: 'step',
    for: TESTS,
    ofStep: ({ step: { type }, more }) => ({ key: more === undefined ? type : fingerprint([type, more]), words: type }),
  },
} satisfies Record<string, Row>;

const stimulusOf = (facts: StepFacts): string[] => Object.values<Row>(STIMULI).map(({ ofStep }) => ofStep!(facts).key);

const ROWS = {
  ...STIMULI,
  // Leakage after a soak is another measurement than leakage before it.
  earlier: {
    label: 'place in the test',
    for: TESTS,
    ofStep({ earlier }) {
      const stressing = earlier.filter(({ step }) => step.settings);
      return {
        key: fingerprint(stressing.map(stimulusOf)),
        words: stressing.length > 0 ? `after "${stressing.at(-1)!.step.name}"` : 'the first',
      };
    },
  },
  // A retest compares limits check by check, since a stricter one serves too.
  limits: {
    label: 'set of limits',
    for: ['lot'],
    ofStep({ checks }) {
      return listed(checks.map(withoutLabels), checks.map(describeCheck));
    },
  },
  // Otherwise a hold could be lifted by loosening the very check that caused it.
  proofs: {
    label: 'check of the bench',
    for: ['hold'],
    ofStep: ({ proofs }) =>
      listed(
        proofs.map(({ standards, checks }) => [standards, checks.map(withoutLabels)]),
        proofs.map(({ name, checks }) => `"${name}" (${[...new Set(checks.map(describeCheck))].join(', ')})`),
      ),
  },
  method: { label: 'method', for: ['retest', 'lot', 'recall', 'baseline'], ofStep: ofCalibrations('method') },
  kit: {
    label: 'kit',
    for: ['retest', 'recall', 'baseline'],
    ofStep(facts) {
      const kits = [ofCalibrations('kit')(facts), ...(facts.kits ?? [])];
      return kits.length === 1
        ? kits[0]
        : listed(
            kits.map(({ key }) => key),
            facts.kits!.map(({ words }) => words),
          );
    },
  },
  device: {
    label: 'device',
    for: TESTS,
    ofRun: ({ device }) => ({ key: fingerprint(device ?? null), words: device?.part ?? NONE }),
  },
  fixture: {
    label: 'fixture',
    for: ['retest', 'recall', 'resume', 'replay'],
    ofRun: ({ fixture = '' }) => fixtureCondition(fixture),
  },
  bench: { label: 'bench', for: ['retest', 'resume'], ofRun: ({ bench }) => named(bench.name) },
  instruments: {
    label: 'RF hardware',
    for: ['recall', 'baseline'],
    ofRun: ({ bench }) => (isOpened(bench) ? { key: rfInstruments(bench), words: rfInstruments(bench) } : undefined),
  },
  identities: {
    label: 'set of instruments',
    for: ['resume'],
    ofRun({ bench }) {
      const words = Object.values(bench.instruments)
        .map(({ identity }) => identity)
        .join('; ');
      return isOpened(bench) ? { key: fingerprint(bench.instruments), words } : undefined;
    },
  },
} satisfies Record<ConditionName, Row>;

export const CONDITIONS: readonly (readonly [ConditionName, Row])[] = Object.entries(ROWS) as [ConditionName, Row][];

const isOpened = ({ instruments }: BenchIdentity): boolean => Object.keys(instruments).length > 0;

const read = (conditionOf: (row: Row) => Condition | undefined): Conditions =>
  Object.fromEntries(CONDITIONS.map(([name, row]) => [name, conditionOf(row)] as const).filter(([, found]) => found));

export const runConditions = (facts: RunFacts): Conditions => read(({ ofRun }) => ofRun?.(facts));
export const stepConditions = (facts: StepFacts): Conditions => read(({ ofStep }) => ofStep?.(facts));

/** What the results of one step of a recorded run were measured under. */
export function recordedConditions(header: RunHeader, step: string, serial = ''): Conditions {
  const { conditions, ownKits = {} } = header.steps?.find(({ name }) => name === step) ?? {};
  return { ...conditions, ...(Object.hasOwn(ownKits, serial) && { kit: ownKits[serial] }), ...runConditions(header) };
}
