import { join } from 'node:path';
import { expect, it } from 'vitest';
import type { Target } from '../../../harness/bench/bench.js';
import { loadKit } from '../../../harness/sequence/kit-file.js';
import { openConnector } from '../../../harness/roles/connector/open.js';
import { scratch } from '../../support/cli.js';
import { NEVER } from '../bias/model.js';

const DRIVER = `export default {
  kind: 'switch',
  open: async ({ options }) => ({ identity: 'relay', select: async (path) => void options.paths.push(path) }),
};`;
const kit = loadKit('microstrip-fixture');
const standard = (name: string): Target => ({ kind: 'standards', connection: [name, name], kit });
const device = (serial: string): Target => ({ kind: 'device', serial });

it('switches to what has a path, and asks for the rest and for every change of part', async () => {
  const paths: string[] = [];
  const driver = join(scratch({ 'switch.mjs': DRIVER }), 'switch.mjs');
  const bench: any = {
    instruments: { switch: { role: 'switch', driver, resource: 'ASRL1::INSTR', options: { paths } } },
    connections: [
      { to: ['T', 'T'], path: 'thru' },
      { to: 'device', path: 'fixture' },
    ],
  };
  const { connector } = await openConnector(bench, {});
  const visits: [Target, asked: boolean, path: string][] = [
    [standard('T'), false, 'thru'],
    [device('A1'), false, 'fixture'],
    [standard('T'), false, 'thru'],
    [device('A1'), false, 'fixture'],
    [device('A2'), true, 'fixture'],
    [{ ...device('A2'), reversed: true }, true, 'fixture'],
    [device('A2'), true, 'fixture'],
    [standard('LT1'), true, 'fixture'],
    [device('A2'), true, 'fixture'],
  ];
  for (const [target, asked, path] of visits) {
    expect(connector.needsOperator(target)).toBe(asked);
    await connector.connect(target, NEVER);
    expect(paths.pop()).toBe(path);
  }
});
