import { analyserCapabilities } from '../../../drivers/catalogue.js';
import { formatBand, formatValue, plural } from '../../base/format.js';
import type { InstrumentConfig, LiveBenchDescription } from '../../bench/description.js';
import { requestFor, type Drive } from '../../bench/drive.js';
import type { AnalyserCapabilities, Sweep } from '../../bench/instruments.js';
import { failing, type ActionHandlers } from '../actions.js';
import { recordedSweep, recordedWaves } from './replayed.js';
import { sweepSeconds, waveSeconds } from './timing.js';

declare module '../actions.js' {
  interface Actions {
    sweep: { readonly sweep: Sweep; readonly ports: number };
    waves: { readonly drive: Drive };
    upload: object;
  }
}

export const analyserActions: ActionHandlers = {
  sweep: {
    describe: ({ sweep: { frequencies, power } }) =>
      `${formatBand(frequencies[0], frequencies.at(-1)!)}, ${plural(frequencies.length, 'point')}, ${power} dBm`,
    seconds: ({ sweep, ports }) => sweepSeconds(sweep, ports),
    lacks: ({ sweep, ports }, { bench }) => analyserLacks(bench, (can) => sweepLacks(sweep, ports, can, bench)),
    replay: ({ sweep }, player) => void recordedSweep(player, sweep),
  },
  waves: {
    describe({ drive: { frequency, level, sourcePort }, unlessStopped }) {
      const source = sourcePort === null ? 'the source off' : `${formatValue(level, 'dBm')} at port ${sourcePort + 1}`;
      return `${formatValue(frequency, 'Hz')}, ${source}${unlessStopped ? ', unless the drive has stopped' : ''}`;
    },
    seconds: ({ drive }) => waveSeconds(drive),
    repeats: () => true,
    lacks: (_, { bench }) => analyserLacks(bench, waveLacks),
    replay({ drive, unlessStopped }, player) {
      if (!unlessStopped) recordedWaves(player, requestFor(drive, player.archive.powerPath));
    },
  },
  upload: {
    describe: () => 'the calibration, to the analyser',
    lacks: (_, { bench }) =>
      analyserLacks(bench, (can, { driver }) =>
        failing([!can.loadsCalibration, `cannot store a calibration with ${driver}`]),
      ),
  },
};

async function analyserLacks(
  { instruments: { vna } }: LiveBenchDescription,
  lacks: (can: AnalyserCapabilities, vna: InstrumentConfig) => string[],
): Promise<string[]> {
  return vna ? lacks(await analyserCapabilities(vna), vna) : ['has no vna'];
}

function waveLacks(can: AnalyserCapabilities, vna: InstrumentConfig): string[] {
  return failing(
    [!can.waves, `cannot read the receivers with ${vna.driver}`],
    [!can.switchTerms, `cannot measure the switch terms with ${vna.driver}`],
    [!can.rfOff, `cannot switch the drive off with ${vna.driver}`],
    [vna.corrected === true, 'has a vna with "corrected", whose sweeps do not calibrate its receivers'],
  );
}

function sweepLacks(sweep: Sweep, ports: number, can: AnalyserCapabilities, bench: LiveBenchDescription): string[] {
  const points = sweep.frequencies.length;
  const tolerated = Math.min(...(bench.limits.ports ?? []).map(({ power }) => power ?? Infinity));
  const objection = points <= can.maxPoints ? can.objection?.(sweep) : undefined;
  return failing(
    [ports > can.maxPorts, `measures at most ${can.maxPorts} ports, not ${ports}`],
    [points > can.maxPoints, `sweeps at most ${can.maxPoints} points, not ${points}`],
    [!can.sweepTypes.includes(sweep.type), `has no ${sweep.type} sweep`],
    [objection !== undefined, `has a vna that cannot run this sweep: ${objection}`],
    [sweep.power > tolerated, `tolerates ${tolerated} dBm at an analyser port, not ${sweep.power} dBm`],
  );
}
