// `refplane/playwright`. It imports nothing from Playwright: a project hands in its own `test`, whatever its version.
export type { BenchOptions, SequenceOptions } from './options.js';
export { registerSequence } from './register-sequence.js';
export { withBench, type Bench } from './with-bench.js';
