// Playwright runs TypeScript without checking its types, and a misspelt key would drop a limit unseen.
import * as z from 'zod';
import { InputError } from '../base/errors.js';
import { suggestName } from '../base/suggest.js';

const name = z.string().regex(/\S/, 'it is empty');
const limit = z.union(
  [z.number(), z.array(z.strictObject({ frequency: z.number(), value: z.number() }))],
  'expected a number, or a list of { frequency, value }',
);

const bench = z.strictObject({
  sequence: name,
  bench: name,
  store: name.optional(),
  out: name.optional(),
  database: name.optional(),
  realtime: z.boolean().optional(),
  seed: z.int().min(0).optional(),
  variables: z.record(z.string(), z.string()).optional(),
  faults: z.array(name).optional(),
  report: z.boolean().optional(),
  ask: z.instanceof(Function).optional(),
  lot: z.string().optional(),
  operator: z.string().optional(),
  fixture: z.string().optional(),
});

const SHAPES = {
  registerSequence: bench.extend({
    serials: z.union([z.array(name), name], 'expected a list of serial numbers, or the path of a file').optional(),
    title: name.optional(),
    steps: z.array(name).optional(),
    tags: z.array(name).optional(),
    resume: z.boolean().optional(),
    setBaseline: z.boolean().optional(),
    setGolden: z.boolean().optional(),
  }),
  withBench: bench,
  'bench.connect': z.strictObject({ serial: name }),
  'bench.bias': z.strictObject({
    vds: z.number().optional(),
    vgs: z.number().optional(),
    idq: z.number().optional(),
    id: z.number().optional(),
    vdsMax: z.number().optional(),
    limit: z.number().optional(),
    tolerance: z.number().optional(),
    trim: z.boolean().optional(),
    dwell: z.number().min(0).optional(),
  }),
  'bench.read': z.strictObject({ of: name }),
  'bench.set': z.strictObject({
    of: name,
    to: z.union([z.number(), z.boolean()], 'expected a number, true or false'),
    within: z.number().optional(),
    timeout: z.number().optional(),
    dwell: z.number().optional(),
  }),
  'bench.check': z.strictObject({
    of: name,
    name: name.optional(),
    at: z.number().optional(),
    min: limit.optional(),
    max: limit.optional(),
    from: z.number().optional(),
    to: z.number().optional(),
    guardBand: z.boolean().optional(),
    bin: name.optional(),
  }),
};

/** Refuses what the types would have refused. */
export function requireArguments(call: keyof typeof SHAPES, given: unknown): void {
  const shape = SHAPES[call];
  const [issue] = shape.safeParse(given).error?.issues ?? [];
  if (!issue) return;
  if (issue.code === 'unrecognized_keys' && issue.path.length === 0) {
    const [key] = issue.keys;
    throw new InputError({ cause: `${call} takes no "${key}".`, remedy: suggestName(key, Object.keys(shape.shape)) });
  }
  const what = issue.path.length > 0 ? `"${issue.path.join('.')}"` : 'this';
  throw new InputError({
    cause: `${call} cannot take ${what}: ${issue.message.replace('Invalid input: ', '')}.`,
    remedy: 'Give names and variables as text, and other values as numbers in volts, amperes, seconds and hertz.',
  });
}
