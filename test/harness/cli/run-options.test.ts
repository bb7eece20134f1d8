import { join } from 'node:path';
import { expect, onTestFinished, test, vi } from 'vitest';
import { requestFrom } from '../../../harness/cli/run-options.js';
import { scratch } from '../../support/cli.js';

function warnings(): string[] {
  const heard: string[] = [];
  const spy = vi.spyOn(console, 'error').mockImplementation((text) => void heard.push(text));
  onTestFinished(() => spy.mockRestore());
  return heard;
}

test('names from flags are tidied, and serial numbers that look alike are queried', () => {
  const heard = warnings();
  const flags = { serial: ['A1\r', ' A1', 'a1'], lot: 'L2 ', operator: 'Night\u00a0shift', fixture: '\u200bF2' };
  expect(requestFrom('part', flags)).toMatchObject({
    units: ['A1', 'A1', 'a1'],
    lot: 'L2',
    operator: 'Night shift',
    fixture: 'F2',
  });
  expect(heard).toEqual([expect.stringContaining('"A1" and "a1" look alike')]);
  expect(() => requestFrom('part', { serial: ['\u200b'] })).toThrow('A serial number is empty');
});

test("a list's names agree with a flag's whatever their blanks, and its warnings are shown", () => {
  const heard = warnings();
  const list = 'serial,operator\nA1,Night\u00a0shift\nA2,Night  shift\nTotal,\n';
  const serials = join(scratch({ 'lot.csv': list }), 'lot.csv');
  expect(requestFrom('part', { serials, operator: 'Night shift ' })).toMatchObject({
    units: ['A1', 'A2'],
    operator: 'Night shift',
  });
  expect(heard).toEqual([expect.stringContaining('lot.csv:4: This line is a total')]);
});
