// How a calibration is solved, as both a recipe and a calibrate step say it.
import type * as z from 'zod';
import type { CalibrationOptions, FixtureHalves, PlaneChange } from '../../calibration/calibration.js';
import {
  checkStandards,
  findMethod,
  METHOD_NAMES,
  needsReverseSweep,
  portsOf,
  solvesLines,
} from '../../calibration/catalogue.js';
import { inCascadeOrder, PORT_ORDERS, seemsTurnedRound, whyNoHalf } from '../../calibration/planes/halves.js';
import type { Connection } from '../../kit/connection.js';
import type { Kit } from '../../kit/kit.js';
import { describeGrid } from '../../rf/grid.js';
import { covers } from '../../rf/interpolate.js';
import type { Network } from '../../rf/network.js';
import type { Field } from '../yaml/field.js';
import { all, each, Reported } from '../yaml/reading.js';
import { choice, flag, keys, oneOrMore, quantity, text } from '../yaml/values.js';
import { networkAt } from './network-file.js';

const deembedSchema = keys('Fixture halves to take off, as they stand in the cascade left, device, right.', {
  left: text('A two-port file with port 2 towards the device.').optional(),
  right: text('A two-port file with port 1 towards the device, unless port_order says otherwise.').optional(),
  port_order: choice(
    'a port order',
    [...PORT_ORDERS],
    'With ieee-370, port 1 of both files is towards the analyser. Default: cascade.',
  ).optional(),
});

const planeSchema = keys('Moves the reference plane, in this order. Positive is towards the device.', {
  shift: oneOrMore(
    'One value for every port, or one for each.',
    quantity('m', "A length of the kit's line."),
  ).optional(),
  extension: oneOrMore(
    'Port extension: one for every port, or one for each.',
    keys('A matched line to take off.', {
      delay: quantity('s', 'Its one-way delay.'),
      loss: quantity('dB', 'Its one-way loss at 1 GHz. Default: 0 dB.').optional(),
    }),
  ).optional(),
  deembed: deembedSchema.optional(),
});

export const methodKeys = {
  method: choice('a calibration method', [...METHOD_NAMES], 'The calibration method, such as trl, lrrm or solt.'),
  isolation: flag(
    'For solt and the partial corrections: also solve the crosstalk, from loads on both ports.',
  ).optional(),
  leakage: flag('For leaky: false leaves out the leakage terms.').optional(),
  gate: keys("For grl: the time gate around each port's fixture half.", {
    start: quantity('s', 'When the gate opens.'),
    stop: quantity('s', 'When it closes.'),
  }).optional(),
  plane: planeSchema.optional(),
};

type MethodField = Field<z.output<z.ZodObject<typeof methodKeys>>>;

const takersOf = (option: keyof CalibrationOptions): string[] =>
  METHOD_NAMES.filter((name) => findMethod(name).options?.includes(option));

export function planOptions(field: MethodField): CalibrationOptions {
  const given = (['isolation', 'leakage', 'gate'] as const).filter((key) => field.get(key).given);
  const options: CalibrationOptions = Object.fromEntries(each(given, (key) => [key, field.get(key).value]));
  const method = field.get('method').value;
  for (const key of given.filter((option) => !takersOf(option).includes(method))) {
    field
      .get(key)
      .complain(`"${key}" has no effect on ${method}.`, `It is for ${takersOf(key).join(', ')}. Remove it.`);
  }
  if (options.gate && options.gate.start >= options.gate.stop) {
    field.get('gate').refuse('The gate does not start before it stops.', 'Check their units, or exchange them.');
  }
  return options;
}

/** Refuses standards with which the method cannot be solved. */
export function requireStandards(
  field: Field<unknown>,
  ...request: [string, Kit, readonly Connection[], CalibrationOptions]
): void {
  const problems = field.adopt(() => checkStandards(...request));
  for (const { cause, remedy } of problems) field.complain(cause, remedy);
  if (problems.length > 0) throw new Reported();
}

export function planPlane(
  field: MethodField,
  standards: readonly Connection[],
  frequencies: Float64Array,
): PlaneChange | undefined {
  const plane = field.get('plane').optional;
  if (!plane) return undefined;
  const [shift, extension, deembed] = [plane.get('shift'), plane.get('extension'), plane.get('deembed')];
  const [left, right] = [deembed.get('left'), deembed.get('right')];
  if (![shift, extension, left, right].some(({ given }) => given)) {
    plane.refuse('"plane" changes nothing.', 'Give shift, extension or deembed, or remove it.');
  }
  const method = field.get('method').value;
  const ports = portsOf(method, standards);
  const calibrated = Array.from({ length: ports }, (_, port) => port).filter((port) =>
    standards.some((used) => used.at(port)),
  );
  [left, right].forEach((half, port) => {
    const problem =
      half.given && whyNoHalf(port, calibrated, 'entries' in findMethod(method) && !needsReverseSweep(method));
    if (problem) half.complain(problem.cause, problem.remedy);
  });
  if (shift.given && !solvesLines(method)) {
    shift.warn(
      "This method solves no propagation constant, so the shift rests on the kit's eps_eff.",
      'Check that value.',
    );
  }
  return all({
    shift: () => forEachPort(shift, ports),
    extension: () => forEachPort(extension, ports)?.map(({ delay, loss = 0 }) => ({ delay, loss })),
    deembed: () => deembed.optional && planHalves(deembed.optional, frequencies),
  });
}

function planHalves(field: Field<z.output<typeof deembedSchema>>, frequencies: Float64Array): FixtureHalves {
  const [left, right] = [field.get('left'), field.get('right')];
  const { portOrder, ...halves } = all({
    left: () => left.optional && halfAt(left, frequencies),
    right: () => right.optional && halfAt(right, frequencies),
    portOrder: () => field.get('port_order').value,
  });
  if (portOrder === undefined && seemsTurnedRound(halves, frequencies)) {
    right.warn(
      'This half resembles the left one port for port, and not its mirror image, so its port 1 may be towards the analyser.',
      'If it is, as in IEEE 370, add "port_order: ieee-370". If port 1 is towards the device, add "port_order: cascade".',
    );
  }
  return inCascadeOrder({ ...halves, portOrder });
}

function halfAt(field: Field<unknown>, frequencies: Float64Array): Network {
  const half = networkAt(field, 2);
  if (covers(half.frequencies, frequencies)) return half;
  const cause = `The file has ${describeGrid(half.frequencies)}, which does not cover the sweep's ${describeGrid(frequencies)}.`;
  return field.refuse(cause, 'Narrow the sweep, or use a file over a wider band.');
}

function forEachPort<T>(field: Field<T | T[] | undefined>, ports: number): T[] | undefined {
  const { value } = field;
  if (value === undefined) return undefined;
  if (!Array.isArray(value)) return Array<T>(ports).fill(value);
  if (value.length === ports) return value;
  return field.refuse(
    `The list has ${value.length} entries, but the ports number ${ports}.`,
    'Give one for each port, or one for all without a list.',
  );
}
