import type { StepName } from '../../harness/bench/bench.js';
import { compareConditions, describeDifferences } from '../../harness/conditions/compare.js';
import type { Conditions } from '../../harness/conditions/condition.js';
import { recordedConditions } from '../../harness/conditions/table.js';
import type { RunHeader } from '../../harness/records/record.js';
import type { RecordedReading } from './recorded-reading.js';

/**
 * Says which recorded step stands for each step of one test of a device. A device changes as it is tested, so each
 * recorded measurement serves once, in the order in which it was made, and only under the same conditions.
 */
export class RecordedSteps {
  /** Why the last step that was asked about could not be served. */
  objection?: string;
  /** The recorded step for each step and place, and the step that took each recorded step and place. */
  private readonly sources = new Map<string, string>();
  private readonly takers = new Map<string, string>();
  private reached = 0;

  /** A replay file has no header, and its sweeps belong to no step. */
  constructor(private readonly header?: RunHeader) {}

  /** `place` is the target and the bias point, `alike` what was read there, and `all` what was read of the target. */
  serving(
    step: StepName,
    wanted: Conditions,
    place: string,
    alike: readonly RecordedReading[],
    all: readonly RecordedReading[],
  ): string | undefined {
    const known = this.sources.get(`${step.name}\n${place}`);
    if (known !== undefined || !this.header) return known ?? '';
    const order = namesIn(all);
    const candidates = namesIn(alike.filter((each) => each.step?.type === step.type || each.step?.name === step.name));
    const free = candidates.includes(step.name) ? [step.name] : candidates;
    const objections = free.map((name) => this.objectionTo(name, wanted, place, order));
    const source = free[objections.indexOf(undefined)] as string | undefined;
    this.objection = source === undefined ? objections.at(-1) : undefined;
    if (source === undefined) return undefined;
    this.sources.set(`${step.name}\n${place}`, source);
    this.takers.set(`${source}\n${place}`, step.name);
    this.reached = order.indexOf(source);
    return source;
  }

  private objectionTo(name: string, wanted: Conditions, place: string, order: readonly string[]): string | undefined {
    const comparison = compareConditions('replay', recordedConditions(this.header!, name), wanted);
    if (comparison.differences.length > 0) return `"${name}" was recorded, but ${describeDifferences(comparison)}`;
    const owner = this.takers.get(`${name}\n${place}`);
    if (owner !== undefined) return `what "${name}" recorded has already served "${owner}", and was measured only once`;
    return order.indexOf(name) < this.reached
      ? `"${name}" was measured before "${order[this.reached]}", not after it`
      : undefined;
  }
}

const namesIn = (readings: readonly RecordedReading[]): string[] => [
  ...new Set(readings.flatMap(({ step }) => step?.name ?? [])),
];
