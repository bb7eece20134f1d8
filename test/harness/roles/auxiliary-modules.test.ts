import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { offeredValues } from '../../../harness/roles/auxiliary/offered.js';
import { scratch } from '../../support/cli.js';

function offeredBy(values: string) {
  const folder = scratch({ 'chuck.mjs': `export default { kind: 'auxiliary', values: ${values}, open() {} };` });
  const driver = join(folder, 'chuck.mjs');
  return offeredValues({ role: 'chuck', driver, resource: 'TCPIP::127.0.0.1::1::SOCKET', values: {} });
}

describe("a driver module's values", () => {
  it.each([
    ["{ t: { units: 'degC', write: true, max: '90 degC' } }", 'values.t.max'],
    ['{ t: { write: true, min: NaN } }', 'values.t.min'],
    ['{ t: { write: true, maximum: 90 } }', 'maximum'],
    ['{ t: { units: 5 } }', 'values.t.units'],
    ['{ t: null }', 'values.t'],
    ["['t']", '"values"'],
  ])('are refused as %s', (values, message) => expect(offeredBy(values)).rejects.toThrow(message));

  it('keep a limit exact through a prefix', async () => {
    const { i } = await offeredBy("{ i: { units: 'mA', write: true, min: 700, max: Infinity, safe: 700 } }");
    expect(i).toMatchObject({ units: 'A', min: 0.7, max: Infinity, safe: 0.7 });
  });
});
