import { formatValue } from '../../base/format.js';
import type { Device } from '../../bench/device.js';
import type { FieldOf } from '../yaml/field.js';
import { all } from '../yaml/reading.js';
import { keys, POSITIVE, quantity, text } from '../yaml/values.js';

export const deviceSchema = keys('The transistor under test. Needed wherever a step has a bias.', {
  part: text('The part number, for the records.'),
  pinch_off: quantity('V', 'A gate voltage at which every good part is fully off, such as -5 V.'),
  threshold: keys("The data sheet's spread of the threshold voltage. It shortens the search for an idq.", {
    min: quantity('V', 'The most negative threshold.'),
    max: quantity('V', 'The least negative threshold.'),
  }).optional(),
  ratings: keys('What the test may never exceed. A unit that trips one is powered down and fails.', {
    vgs_min: quantity('V', 'The most negative gate voltage, such as -10 V.'),
    vgs_max: quantity('V', 'The highest gate voltage, such as -1.5 V.'),
    vds: quantity('V', 'The highest drain voltage.', POSITIVE),
    vds_pinched: quantity(
      'V',
      'The highest drain voltage for a point at or below pinch_off. Default: vds.',
      POSITIVE,
    ).optional(),
    id: quantity('A', "The highest drain current. The drain supply's limit is never above it.", POSITIVE),
    ig: quantity('A', "The highest gate current, either way. It sets the gate supply's limit.", POSITIVE),
    dissipation: quantity(
      'W',
      'The highest drain voltage times drain current, less the RF power that it adds.',
      POSITIVE,
    ),
  }),
});

export const volts = (value: number): string => formatValue(value, 'V');

export function planDevice(field: FieldOf<typeof deviceSchema>): Device {
  const { part, pinchOff, threshold, rated } = all({
    part: () => field.get('part').value,
    pinchOff: () => planPinchOff(field),
    threshold: () => planThreshold(field),
    rated: () => field.get('ratings').value,
  });
  const { vgs_min: vgsMin, vgs_max: vgsMax, vds_pinched: vdsPinched, ...ratings } = rated;
  if (vdsPinched !== undefined && vdsPinched < ratings.vds) {
    const cause = `vds_pinched is below vds, ${volts(ratings.vds)}, but the drain always comes up with the gate pinched off.`;
    field.get('ratings').get('vds_pinched').complain(cause, 'Raise it, or exchange the two.');
  }
  if (ratings.ig >= ratings.id) {
    const cause = "The gate's current rating is not below the drain's, so it would not protect the gate.";
    field.get('ratings').get('ig').warn(cause, 'Check the units of both.');
  }
  return {
    part,
    pinchOff,
    ...(threshold && { threshold }),
    ratings: { vgsMin, vgsMax, ...ratings, ...(vdsPinched && { vdsPinched }) },
  };
}

function planPinchOff(device: FieldOf<typeof deviceSchema>): number {
  const field = device.get('pinch_off');
  const pinchOff = field.value;
  if (pinchOff >= 0) {
    const cause = `A pinch-off of ${volts(pinchOff)} would leave a depletion-mode transistor fully on.`;
    field.refuse(cause, 'Give a negative voltage, below the threshold of every part. Is the minus sign missing?');
  }
  const [lowest, highest] = [device.get('ratings').get('vgs_min'), device.get('ratings').get('vgs_max')];
  if (lowest.value >= highest.value) {
    lowest.refuse(`vgs_min is not below vgs_max, ${volts(highest.value)}.`, 'Check their signs, or exchange them.');
  }
  if (pinchOff < lowest.value || pinchOff >= highest.value) {
    const remedy = `It must lie from vgs_min, ${volts(lowest.value)}, to below vgs_max, ${volts(highest.value)}.`;
    field.complain(`The pinch-off, ${volts(pinchOff)}, is outside the gate's ratings.`, remedy);
  }
  return pinchOff;
}

function planThreshold(device: FieldOf<typeof deviceSchema>): Device['threshold'] {
  const field = device.get('threshold');
  const threshold = field.value;
  if (!threshold) return undefined;
  if (threshold.min > threshold.max) {
    const cause = `The threshold's min, ${volts(threshold.min)}, is above its max, ${volts(threshold.max)}.`;
    field.refuse(cause, 'The min is the more negative one. Check their signs, or exchange them.');
  }
  const pinchOff = device.get('pinch_off');
  if (pinchOff.value < 0 && pinchOff.value >= threshold.min) {
    const cause = `The pinch-off, ${volts(pinchOff.value)}, is not below the lowest threshold, ${volts(threshold.min)}.`;
    pinchOff.complain(cause, 'Some parts would conduct as the drain comes up. Go a volt or so below the threshold.');
  }
  return threshold;
}
