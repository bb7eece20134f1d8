import { closeSync, existsSync, openSync } from 'node:fs';
import { describe, expect, it, onTestFinished } from 'vitest';
import { refplane, scratch, startRefplane } from '../../support/cli.js';
import { HEAD } from '../../support/sequences.js';

const PART = `${HEAD}variables: { most: 1 mA, vds: 28 V }
unit:
  - measure: { bias: { vgs: -8 V, vds: $vds }, checks: [{ of: ig, max: $most }] }
  - measure: { name: Threshold, bias: { idq: 200 mA, vds: 28 V }, checks: [{ of: vgs, min: -4 V }] }
`;

describe('a flag that is given twice', () => {
  const warningsOf = async (flags: string) => {
    const args = ['run', 'part.yaml', '--dry-run', ...flags.split(' ')];
    const { code, stderr } = await refplane(args, scratch({ 'part.yaml': PART }));
    expect(code).toBe(0);
    return stderr.split('\n').filter(Boolean);
  };

  it('has each dropped value named, but for a password', async () => {
    const databases = '--database postgres://me:secret@127.0.0.1/a --database postgres://127.0.0.1/b';
    expect(
      await warningsOf(`--bench a --bench simulator --set most=2mA --set vds=20V --set most=3mA ${databases}`),
    ).toEqual([
      'warning: --bench is given more than once. The last counts, so "a" is dropped.',
      'warning: --database is given more than once. The last counts, so an earlier address is dropped.',
      'warning: --set is given more than once. The last counts, so "most=2mA" is dropped.',
    ]);
  });

  it('is not warned of when nothing is dropped', async () => {
    expect(await warningsOf('--lot L --lot L --serial A1 --serial A2 --set most=2mA --set vds=20V')).toEqual([]);
  });
});

describe.skipIf(!existsSync('/dev/full'))('a result that goes to a full disk', () => {
  it('gives exit code 3, whether it is printed or written', async () => {
    const [cwd, full] = [scratch({ 'part.yaml': PART }), openSync('/dev/full', 'w')];
    onTestFinished(() => closeSync(full));
    const lost = { code: 3, stderr: expect.stringContaining('the disk is full') };
    const run = 'run part.yaml --bench simulator --no-report --lot L1 --serial A1';
    for (const line of [run, 'lot L1 --json', 'history A1 --json', '--version']) {
      expect(await startRefplane(line.split(' '), { cwd, stdio: ['ignore', full, 'pipe'] }).ended).toMatchObject(lost);
    }
    expect(await refplane(['lot', 'L1', '--csv', '/dev/full'], cwd)).toMatchObject(lost);
  });
});
