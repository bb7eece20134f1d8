import { tidyName } from '../../base/names.js';
import type { Verdict } from '../../base/verdict.js';
import { orderOf } from '../../records/attempts.js';
import { fingerprint } from '../../records/fingerprint.js';
import type { TestRecord } from '../../records/record.js';
import type { IndexedRun, LotTest } from '../../statistics/lot/lot.js';
import type { Samples } from '../indexing/samples.js';

// The column `tests.packed` repeats all that a lot's summary needs of a test. Fetching a row costs far more than
// parsing it, so a summary fetches thousands of these joined into one text, and `checks` of a few tests only.

type Packed = [
  index: number,
  serial: string | null,
  title: string,
  verdict: Verdict,
  bin: string | null,
  order: number,
  /** A digest of the ids of its parameters. */
  layout: string,
  /** Base64 of little-endian doubles. */
  readings: string,
  failed: readonly number[],
  /** Release 1 did not store these. */
  place?: Pick<TestRecord, 'lotAttempt' | 'hold'>,
];

export function pack(record: TestRecord, samples: Samples): string {
  const { index, serial, title, verdict, bin, lotAttempt, hold } = record;
  const heading = [index, serial ?? null, title, verdict, bin ?? null, orderOf(record)] as const;
  const readings = Buffer.from(Float64Array.from(samples.readings).buffer).toString('base64');
  return JSON.stringify([
    ...heading,
    fingerprint(samples.parameterIds),
    readings,
    samples.failed,
    { lotAttempt, hold },
  ] satisfies Packed);
}

/** A run's tests in order, from texts that each hold some of them, joined by commas. Runs share `layouts`. */
export async function unpack(
  run: IndexedRun,
  texts: readonly string[],
  parameterIdsOf: (index: number) => Promise<number[]>,
  layouts: Map<string, number[]>,
): Promise<LotTest[]> {
  const tests = texts.flatMap((text) => JSON.parse(`[${text}]`) as Packed[]).sort((a, b) => a[0] - b[0]);
  for (const [index, , , , , , layout] of tests) {
    if (!layouts.has(layout)) layouts.set(layout, await parameterIdsOf(index));
  }
  let time = 0;
  return tests.map(([index, serial, title, verdict, bin, started, layout, encoded, failed, place]) => {
    // A clock that is set back must not change the order within a run.
    time = Math.max(time, started);
    const { buffer, byteOffset, length } = Buffer.from(encoded, 'base64');
    const readings = new Float64Array(buffer, byteOffset, length / Float64Array.BYTES_PER_ELEMENT);
    const parameterIds = layouts.get(layout)!;
    return {
      run,
      index,
      serial: serial === null ? undefined : tidyName(serial),
      title,
      verdict,
      bin: bin ?? undefined,
      parameterIds,
      readings,
      failed,
      order: time,
      ...place,
    };
  });
}

export const orderIn = (packed: string): number => (JSON.parse(packed) as Packed)[5];
