import { formatValue } from '../../base/format.js';
import type { AbsoluteCalibration } from '../../calibration/absolute/waves.js';
import { decibels } from '../../checks/power/drive-point.js';
import type { Table } from '../../records/figure.js';
import { abs2, arg } from '../../rf/complex.js';
import { rounded } from '../common/shown.js';

export function absoluteTable(name: string, { tones }: AbsoluteCalibration): Table {
  return {
    title: `${name}: from the test receivers to the device's plane`,
    columns: ['Fundamental', 'Harmonic', 'Port 1 (dB)', 'Port 2 (dB)', 'Port 1 (deg)', 'Remark'],
    rows: tones.flatMap(({ frequency, harmonics, phased }) =>
      harmonics.map(({ ports, untrusted }, index) => [
        formatValue(frequency, 'Hz'),
        index + 1,
        ...ports.map(({ scale }) => rounded(decibels(abs2(scale)))),
        phased ? rounded((arg(ports[0].scale) * 180) / Math.PI) : null,
        untrusted ?? '',
      ]),
    ),
  };
}
