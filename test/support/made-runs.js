// Run folders that are written directly, for the tests and benchmarks of the history, which need many.
import { randomUUID } from 'node:crypto';
import { mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';

const at = { file: 'part.yaml', line: 1 };
let clock = Date.parse('2026-01-01T00:00:00Z');
const tick = () => new Date((clock += 1000)).toISOString();

/** A check's result, judged against plain limits unless `facts` say otherwise. */
export function result(worst, check = { of: 'S21.db', min: 5 }, facts = {}) {
  const [min, max] = [check.min, check.max].map((limit) => (typeof limit === 'number' ? limit : null));
  const margin = worst === null ? null : Math.min(worst - (min ?? -Infinity), (max ?? Infinity) - worst);
  const verdict = margin !== null && margin >= 0 ? 'pass' : 'fail';
  return {
    step: 'Gain',
    of: check.of,
    verdict,
    units: 'dB',
    worst,
    frequency: 2e9,
    bias: null,
    min,
    max,
    margin,
    check,
    ...facts,
  };
}

/** A run that has begun. `test` takes a gain, of which 5 and more pass, or a list of results. */
export function beginRun(folder, facts = {}) {
  const { source = 'bench', sequence = 'Part', bench = 'station-1', ...rest } = facts;
  const write = (path, content) => writeFileSync(join(folder, path), JSON.stringify({ version: 1, ...content }));
  const header = {
    ...{ id: randomUUID(), productVersion: '0.1.0', startedAt: tick(), source, lot: 'L1', inputs: [] },
    bench: { name: bench, source, instruments: {} },
    sequence: { name: sequence, file: at.file, variables: {} },
    ...rest,
  };
  mkdirSync(folder, { recursive: true });
  write('run.json', header);
  let index = 0;
  const run = {
    id: header.id,
    folder,
    test(serial, results, outcome = {}) {
      const checks = (Array.isArray(results) ? results : [result(results)]).map((each) => ({
        ...each,
        subject: serial,
      }));
      const failed = checks.find(({ verdict }) => verdict === 'fail');
      const own = `tests/${String(index + 1).padStart(5, '0')}-unit`;
      mkdirSync(join(folder, own), { recursive: true });
      write(`${own}/test.json`, {
        ...{ index: index++, kind: 'unit', title: `unit ${serial}`, at, serial, attempt: 1, folder: own },
        ...{ startedAt: tick(), finishedAt: tick(), verdict: failed ? 'fail' : 'pass', bin: failed?.of ?? 'pass' },
        steps: [
          {
            type: 'measure',
            name: 'Gain',
            checks,
            observations: [],
            calibrations: {},
            notes: [],
            figures: [],
            attachments: [],
          },
        ],
        ...outcome,
      });
      return run;
    },
    end(ending = {}) {
      write('ending.json', { ending: { finishedAt: tick(), verdict: 'pass', untested: [], ...ending }, tests: index });
      return run;
    },
  };
  return run;
}
