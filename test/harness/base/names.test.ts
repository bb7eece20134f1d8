import { expect, test } from 'vitest';
import { lookAlikeNames, tidyName } from '../../../harness/base/names.js';

test.each([
  ' Night shift ',
  'Night shift\r',
  'Night\u00a0shift',
  'Night \u202f\tshift',
  '\ufeffNight shi\u200bft\u2060',
  'Night \u200b shift\u200e',
  'Ni\u00adght\u3000shift',
])('%j is the name that it looks like', (typed) => expect(tidyName(typed)).toBe('Night shift'));

test('an accent has one spelling, and all that shows is kept', () => {
  expect(tidyName('Mu\u0308ller')).toBe('M\u00fcller');
  for (const name of ['a1', '007', 'A 7', '../x', 'Ω-2²']) expect(tidyName(name)).toBe(name);
});

test('names that differ only in case or by a blank between digits are found, and repeats are not', () => {
  expect(lookAlikeNames(['A1', 'A1 ', 'B2', 'a1', 'B 2', 'C33', 'C3 3'])).toEqual([
    ['A1', 'a1'],
    ['C33', 'C3 3'],
  ]);
});
