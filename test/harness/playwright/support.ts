import { spawn } from 'node:child_process';
import { existsSync, mkdirSync, readdirSync, readFileSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { expect, onTestFinished } from 'vitest';
import { packagePath } from '../../../harness/files/package.js';
import { scratch, startRefplane } from '../../support/cli.js';
import { readResult } from '../../support/run.js';
import { SMALL } from '../../support/sequences.js';

export const PATIENT = { timeout: 100_000 };
export const IMPORTS = `import { test as base, expect } from '@playwright/test';
import { registerSequence, withBench } from 'refplane/playwright';\n`;

export function install(cwd: string): void {
  mkdirSync(join(cwd, 'node_modules'));
  symlinkSync(packagePath(), join(cwd, 'node_modules', 'refplane'), 'junction');
  for (const name of ['@playwright', 'allure-playwright']) {
    symlinkSync(packagePath('node_modules', name), join(cwd, 'node_modules', name), 'junction');
  }
}

export function startPlaywright(cwd: string, args: string[] = [], env = {}) {
  const cli = packagePath('node_modules', '@playwright', 'test', 'cli.js');
  const child = spawn(process.execPath, [cli, 'test', ...args], {
    cwd,
    detached: true,
    env: { ...process.env, ...env },
  });
  let printed = '';
  for (const stream of [child.stdout, child.stderr]) stream.on('data', (text) => (printed += text));
  return { child, ended: new Promise((resolve) => child.on('close', resolve)), printed: () => printed };
}

/** A team's project, with refplane installed, and its own reporter. */
export function project(spec: string, sequence = SMALL, files = {}) {
  const cwd = scratch({
    'package.json': '{ "type": "module" }',
    'playwright.config.js': `export default {
      workers: 1, build: { external: ['**/dist/**'] }, reporter: [['json', { outputFile: 'results.json' }]] };`,
    'part.yaml': sequence,
    'part.spec.js': IMPORTS + spec,
    ...files,
  });
  install(cwd);

  const report = () => JSON.parse(readFileSync(join(cwd, 'results.json'), 'utf8'));
  const specs = (suite = report()): any[] => [...(suite.specs ?? []), ...(suite.suites ?? []).flatMap(specs)];
  const store = join(cwd, 'refplane-data');
  const runs = () =>
    readdirSync(store)
      .map((name) => join(store, name))
      .filter((folder) => existsSync(join(folder, 'ending.json')));
  const results = async (count: number) => {
    await expect.poll(() => runs().length, PATIENT).toBe(count);
    await expect.poll(() => runs().some((run) => existsSync(join(run, 'run.lock'))), PATIENT).toBe(false);
    return runs().map(readResult);
  };
  return {
    cwd,
    start: (...args: string[]) => startPlaywright(cwd, args),
    report,
    results,
    result: async () => (await results(1))[0],
    specs: () => specs().map((spec) => ({ ...spec, ...spec.tests[0].results[0] })),
  };
}

export async function servedSimulator(cwd: string) {
  const { child, ended } = startRefplane(['sim', '--write-bench', 'bench.yaml', '--journal', 'journal.jsonl'], { cwd });
  onTestFinished(() => (child.kill(), ended.then(() => {})));
  await expect.poll(() => existsSync(join(cwd, 'bench.yaml')), PATIENT).toBe(true);
  return () =>
    readFileSync(join(cwd, 'journal.jsonl'), 'utf8')
      .split('\n')
      .slice(0, -1)
      .map((line) => JSON.parse(line));
}
