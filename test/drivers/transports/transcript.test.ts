import { expect, it } from 'vitest';
import { describeMessage } from '../../../drivers/transports/transcript.js';

const repeated = (part: string, separator: string) => Array(200).fill(part).join(separator);

it('keeps a long set-up, a long read-back and a spoilt trace whole', () => {
  const messages = [
    repeated('SOUR1:POW1:CORR:OFFS?', ';:'),
    `${repeated('+0.00000000000E+000', ';')};-113,"Undefined header"`,
    `${repeated('-1.25E-3', ',')},OVLD`,
  ];
  expect(messages.map((message) => describeMessage(message))).toEqual(messages);
});

it('gives a sound trace by its start and its size', () => {
  expect(describeMessage(repeated('-1.25E-3', ','))).toMatch(/^.{600}\.\.\. <1799 bytes>$/);
});
