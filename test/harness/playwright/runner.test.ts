import { existsSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { parse } from 'yaml';
import { refplane, scratch } from '../../support/cli.js';
import { readResult } from '../../support/run.js';
import { HEAD, SETUP } from '../../support/sequences.js';
import { IMPORTS, install, project, servedSimulator, startPlaywright } from './support.js';

const DC = `${HEAD}variables: { most: 1 mA }
unit:
  - measure: { name: Leakage, tags: dc, bias: { vgs: -8 V, vds: 28 V }, checks: [{ of: ig, max: $most }] }
  - measure: { name: Pinch-off, bias: { vgs: -5 V, vds: 28 V }, checks: [{ of: id, max: 10 mA }] }
`;
const registering = (options: string) => `registerSequence(base, { sequence: 'part.yaml', ${options} });\n`;
const outcomes = (specs: any[]) => specs.map(({ title, status }) => `${title} ${status}`);

describe('Playwright as the runner', () => {
  it('lists by file, title and tag, and opens no bench for it', async () => {
    const other = `${IMPORTS}registerSequence(base, { sequence: 'setup.yaml', bench: 'absent.yaml' });`;
    const files = { 'other.spec.ts': other, 'setup.yaml': HEAD + SETUP, 'lot.csv': 'serial\nA1\nA2\n' };
    const { cwd, start, specs } = project(registering("bench: 'absent.yaml', serials: 'lot.csv'"), DC, files);
    const listed = async (...args: string[]) => (
      await start('--list', ...args).ended,
      specs().map(({ title }) => title)
    );
    expect(await listed('other.spec.ts', '-g', 'calibrate')).toEqual(['calibrate trl', 'calibrate lrrm']);
    expect(await listed('-g', '@dc')).toEqual(['unit A1', 'unit A2']);
    expect(existsSync(join(cwd, 'refplane-data'))).toBe(false);
  });

  it('tests a chosen unit alone, resumes with the rest, and replays some steps of them', async () => {
    const lot = "bench: 'simulator', serials: ['A1', 'A2'], out: 'run', seed: 3";
    const { cwd, start, specs } = project(registering(lot), DC);
    expect(await start('-g', 'unit A2').ended).toBe(0);
    expect(readResult(join(cwd, 'run')).untested).toEqual(['A1']);

    const replay = registering("bench: 'run', out: 'replay', tags: ['dc']");
    writeFileSync(join(cwd, 'part.spec.js'), IMPORTS + registering(`${lot}, resume: true`) + replay);
    expect(await start().ended).toBe(0);
    expect(outcomes(specs())).toEqual(['unit A1 passed', 'unit A2 passed', 'unit A2 passed']);
    expect(readResult(join(cwd, 'run'))).toMatchObject({
      verdict: 'pass',
      tests: [{ serial: 'A2' }, { serial: 'A1' }],
    });
    expect(readResult(join(cwd, 'replay'))).toMatchObject({ partial: true, checks: [{ of: 'ig' }] });
  });

  it('fails when a setup step fails that was not chosen', async () => {
    const { start, report } = project(registering("bench: 'simulator'"), HEAD + SETUP.replace('28 dB', '90 dB'));
    expect(await start('-g', 'calibrate trl').ended).toBe(1);
    expect(report().errors[0].message).toContain('The setup failed at "lines"');
  });

  it('lets workers take turns at one bench, keeps each lot in one run, and retries no unit', async () => {
    const leaky = registering("bench: 'bench.yaml', serials: ['B1', 'B2'], variables: { most: '1 pA' }");
    const { cwd, start, specs, results } = project(registering("bench: 'bench.yaml', serials: ['A1']"), DC, {
      'leaky.spec.js': IMPORTS + leaky,
    });
    await servedSimulator(cwd);
    expect(await start('--workers', '2', '--retries', '2', '--fully-parallel').ended).toBe(1);
    expect(outcomes(specs()).sort()).toEqual(['unit A1 passed', 'unit B1 failed', 'unit B2 failed']);
    const lots = (await results(2)).map(({ tests }) => tests.map(({ serial }) => serial).join());
    expect(lots.sort()).toEqual(['A1', 'B1,B2']);
  });
});

describe('refplane init --playwright', () => {
  it("makes a project in which its CI job's command sets a baseline, checks it and gives Allure results", async () => {
    const cwd = scratch();
    await refplane(['init', '--playwright'], cwd);
    install(cwd);
    const { steps } = parse(readFileSync(join(cwd, '.github', 'workflows', 'nightly-drift.yml'), 'utf8')).jobs.drift;
    const command = steps.find(({ run }: any) => run?.includes('playwright')).run;
    const args = command.replaceAll('"', '').split(' ').slice(3);
    const { ended, printed } = startPlaywright(cwd, args, { CI: 'true', REFPLANE_BENCH: 'simulator' });
    expect([await ended, printed()]).toEqual([0, expect.stringContaining('6 passed')]);
    expect(readdirSync(join(cwd, 'allure-results')).filter((name) => name.endsWith('-result.json'))).toHaveLength(6);
  });
});
