import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { parse, stringify } from 'yaml';
import { DRIVERS } from '../../drivers/catalogue.js';
import { resourceKey } from '../../drivers/transports/resource.js';
import { formatProblem, InputError } from '../../harness/base/errors.js';
import { packagePath } from '../../harness/files/package.js';
import { loadBench } from '../../harness/loading/bench.js';
import { kindWithKeys } from '../../harness/loading/kinds.js';
import { loadKit } from '../../harness/sequence/kit-file.js';
import { loadPlan } from '../../harness/loading/sequence.js';
import { loadRecipe } from '../../harness/sequence/recipe-file.js';
import { STEP_TYPES } from '../../harness/steps/index.js';
import { scratch } from '../support/cli.js';
import { lacksShared, sharedPath } from '../support/needs.js';

const read = (text: string) => parse(text, { schema: 'failsafe', merge: true });
const { kit, sweep, device } = read(readFileSync(packagePath('sequences', 'gan-production.yaml'), 'utf8'));
const CALIBRATIONS = [
  { calibrate: { name: 'trl', method: 'multiline-trl', standards: ['T', 'S', 'LT1', 'LT3'] } },
  { calibrate: { name: 'lrrm', method: 'lrrm', standards: ['T', 'S', 'O', 'L'] } },
];
const verifying = (calibration: string, checks: unknown) => ({ verify: { calibration, standards: ['LT2'], checks } });
const MATCHED = [{ of: 'return_loss', min: '20 dB' }];
const FRAMES = {
  kit: { standards: { T: { type: 'thru' } } },
  bench: { instruments: { vna: { driver: 'keysight-pna', resource: 'TCPIP::127.0.0.1::5025::SOCKET' } } },
  recipe: { method: 'trl', kit, measured: [{ connect: 'T', file: 'absent.s2p' }] },
};
const LOADERS = {
  sequence: loadPlan,
  kit: loadKit,
  recipe: loadRecipe,
  bench: (file: string) => loadBench(file, DRIVERS, { resourceKey }),
};

/** Calibrations called trl and lrrm come first, unless the fragment makes its own. */
function framedSequence({ setup = [], ...rest }: any) {
  const made = setup.map((step: any) => (Object.values(step)[0] as any)?.name ?? step.calibrate?.method);
  const frame = CALIBRATIONS.filter(({ calibrate }) => !made.includes(calibrate.name));
  const verified = frame.map(({ calibrate }) => verifying(calibrate.name, MATCHED));
  const own = { calibrate: { ...CALIBRATIONS[1].calibrate, name: 'frame' } };
  return { kit, sweep, device, ...rest, setup: [...frame, ...verified, ...setup, own, verifying('frame', MATCHED)] };
}

function framedSteps(steps: any[]) {
  const isSetup = (step: object) => STEP_TYPES[Object.keys(step)[0]]?.sections.includes('setup') ?? true;
  const judged = { measure: { calibration: 'lrrm', checks: MATCHED } };
  return framedSequence({ setup: steps.filter(isSetup), unit: [...steps.filter((step) => !isSetup(step)), judged] });
}

/** A check may belong to a unit or to a verification. */
function framedChecks(checks: any[]) {
  const names = [...new Set(checks.map((check) => check.bias ?? 'quiescent'))];
  const bias = names.map((name) => ({ name, idq: '200 mA', vds: '28 V' }));
  return [framedSteps([{ measure: { calibration: 'lrrm', bias, checks } }]), framedSteps([verifying('lrrm', checks)])];
}

/** The files that a block may stand for, of which one must be valid. The first is the block as it is. */
function completions(block: string): { kind: keyof typeof LOADERS; text: string }[] {
  const value = read(block);
  const sequences = (...wholes: object[]) =>
    wholes.map((whole) => ({ kind: 'sequence' as const, text: stringify(whole) }));
  const items = Array.isArray(value) ? value : (value.checks ?? (Object.keys(value)[0] in STEP_TYPES && [value]));
  if (items) return items[0].of ? sequences(...framedChecks(items)) : sequences(framedSteps(items));
  const kind = kindWithKeys(Object.keys(value)) ?? 'sequence';
  const framed = kind === 'sequence' ? framedSequence(value) : { ...FRAMES[kind], ...value };
  const isWhole = kind === 'sequence' && value.name && (value.setup ?? value.unit);
  return [block, ...(isWhole ? [] : [stringify(framed)])].map((text) => ({ kind, text }));
}

/** What is wrong with a block, apart from data files that are not there. */
function mistakesIn(block: string, folder: string): string[] {
  const file = join(folder, 'example.yaml');
  const outcomes = completions(block).map(({ kind, text }) => {
    writeFileSync(file, text);
    try {
      LOADERS[kind](file);
      return [];
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      return error.problems.filter(({ cause }) => !/no such file|is missing\.$/.test(cause)).map(formatProblem);
    }
  });
  return outcomes.toSorted((a, b) => a.length - b.length)[0];
}

function blocksOf(page: string) {
  const text = readFileSync(page, 'utf8');
  return [...text.matchAll(/^( *)```yaml\n(.*?)^\1```/gms)].map((match) => ({
    line: text.slice(0, match.index).split('\n').length,
    block: match[2].replace(new RegExp(`^${match[1]}`, 'gm'), ''),
  }));
}

function mistakesOn(page: string): string[] {
  const blocks = blocksOf(page);
  const named = blocks.flatMap(({ block }) => [...block.matchAll(/^# file: (\S+)/g)].map(([, name]) => [name, block]));
  const folder = scratch(Object.fromEntries(named));
  return blocks.flatMap(({ line, block }) => mistakesIn(block, folder).map((mistake) => `line ${line}: ${mistake}`));
}

describe('YAML examples', () => {
  const pages = [
    ...readdirSync(packagePath()).filter((name) => name === 'README.md'),
    ...readdirSync(packagePath('docs')).flatMap((name) => (name.endsWith('.md') ? [`docs/${name}`] : [])),
  ].filter((page) => blocksOf(packagePath(page)).length > 0);

  it.each(pages)('are valid in %s', (page) => {
    expect(mistakesOn(packagePath(page))).toEqual([]);
  });

  it.skipIf(lacksShared())('are valid in the design', () => {
    expect(mistakesOn(sharedPath('DESIGN.md'))).toEqual([]);
  });

  it.each([
    '- { of: S21.db, min: 5 V }',
    '- compare: { calibrations: [trl, lrm], max: 0.1 }',
    'sweep: { start: 1 GHz }',
    'eps_eff: high',
    'limits: { bias_tee: { volts: 5 V } }',
  ])('would be refused for the slip in %s', (block) => {
    expect(mistakesIn(block, scratch())).not.toEqual([]);
  });
});
