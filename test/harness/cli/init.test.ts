import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { loadPlan } from '../../../harness/loading/sequence.js';
import { refplane, scratch } from '../../support/cli.js';

describe('refplane init', () => {
  it('makes a folder in which the commands that it prints work', async () => {
    const parent = scratch();
    const folder = join(parent, 'new test');
    const { stdout } = await refplane(['init', 'new test'], parent);
    const [check, run] = [...stdout.matchAll(/npx refplane (.*)/g)].map(([, line]) => line.split(' '));
    expect(stdout).toContain('cd "new test"');
    expect(await refplane(check, folder)).toMatchObject({ code: 0, stderr: '' });
    expect(await refplane([...run, '--no-report'], folder)).toMatchObject({ code: 0 });

    expect(loadPlan(join(folder, 'sequence.yaml')).sources[1].path).toBe(join(folder, 'kit.yaml'));
    const settings = JSON.parse(readFileSync(join(folder, '.vscode', 'settings.json'), 'utf8'));
    expect(Object.keys(settings['yaml.schemas']).filter((path) => existsSync(join(folder, path)))).toHaveLength(4);
  });

  it('overwrites nothing', async () => {
    const folder = scratch({ 'sequence.yaml': 'mine' });
    expect((await refplane(['init'], folder)).stdout).toContain('kept  sequence.yaml');
    expect(readFileSync(join(folder, 'sequence.yaml'), 'utf8')).toBe('mine');
    expect(await refplane(['init', 'sequence.yaml'], folder)).toMatchObject({ code: 2 });
  });
});
