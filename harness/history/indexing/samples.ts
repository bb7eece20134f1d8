import { createHash } from 'node:crypto';
import type { Check } from '../../checks/check.js';
import { quantityOf } from '../../checks/quantities.js';
import type { CheckResult, StepRecord, TestRecord } from '../../records/record.js';
import { isTrusted, type Parameter } from '../../statistics/lot/lot.js';

/** As many as a double holds exactly. */
const ID_BYTES = 6;
/** A parameter's id is a digest of its JSON, so any other order of these keys would split a lot's parameter in two. */
const FIRST_KEYS: readonly string[] = [
  'of',
  'min',
  'max',
  'from',
  'to',
  'name',
  'guardBand',
  'bin',
  'source',
  'load',
  'bias',
];

export interface Samples {
  readonly parameterIds: number[];
  readonly readings: number[];
  readonly failed: number[];
}

/** Gives each distinct check of a step its id. */
export class ParameterIds {
  readonly byId = new Map<number, Parameter>();
  private readonly ids = new Map<string, number>();

  /** One of each for every check of the test, in order. */
  samplesOf(record: TestRecord): Samples {
    const samples: Samples = { parameterIds: [], readings: [], failed: [] };
    for (const step of record.steps) {
      for (const result of step.checks) {
        const parameter = parameterOf(result, step);
        const reading = parameter.basis === 'margin' ? result.margin : result.worst;
        if (result.verdict === 'fail' && !result.notMeasured && !record.noContact)
          samples.failed.push(samples.readings.length);
        samples.parameterIds.push(this.idOf(parameter));
        samples.readings.push(isTrusted(result) ? (reading ?? NaN) : NaN);
      }
    }
    return samples;
  }

  private idOf(parameter: Parameter): number {
    const definition = JSON.stringify(parameter);
    let id = this.ids.get(definition);
    if (id === undefined) {
      this.ids.set(definition, (id = createHash('sha256').update(definition).digest().readUIntBE(0, ID_BYTES)));
      this.byId.set(id, parameter);
    }
    return id;
  }
}

function parameterOf({ step, check, units }: CheckResult, { observations }: StepRecord): Parameter {
  const { min, max, from, to, bias } = check;
  const isMasked = typeof min === 'object' || typeof max === 'object';
  const overBand = (): boolean =>
    !['terminals', 'values'].includes(quantityOf(check)?.needs ?? '') && (from === undefined || from !== to);
  const overBias = bias === undefined && observations.length > 1;
  // Over many points, the value nearest to failing jumps between two limits.
  const jumps = min !== undefined && max !== undefined && (overBias || overBand());
  return { step, check: inStoredOrder(check), units, basis: isMasked || jumps ? 'margin' : 'value' };
}

/** Keys that came later follow in alphabetical order. Where the check was written is no part of it. */
function inStoredOrder(check: Check): Check {
  const later = Object.keys(check).filter((key) => key !== 'at' && !FIRST_KEYS.includes(key));
  const keys = [...FIRST_KEYS, ...later.sort()] as (keyof Check)[];
  return Object.fromEntries(keys.map((key) => [key, check[key]])) as unknown as Check;
}
