import type { Player, RecordedAs } from '../../../drivers/replay/player.js';
import { formatValue, plural } from '../../base/format.js';
import { pathGain } from '../../bench/drive.js';
import type { Analyser, Sweep, WaveRequest, Waves } from '../../bench/instruments.js';
import { driveKey } from '../../records/recording.js';
import { describeGrid, indicesOn } from '../../rf/grid.js';
import type { Network, SwitchTerms } from '../../rf/network.js';
import { pickPoints, pickTrace } from '../../rf/select.js';
import { answer, replayedInstrument } from '../replaying.js';

type RecordedSweep = RecordedAs<'sweep' | 'switch-terms'>;

export function replayedAnalyser(player: Player): Analyser {
  let sweep: Sweep;
  return {
    ...replayedInstrument(player),
    configure: (settings) => answer(() => player.tripIfLeftBiased()).then(() => void (sweep = settings)),
    setRf: (on) => answer(() => (on ? undefined : (player.drive = undefined))),
    sweep: () => answer(() => recordedSweep(player, sweep)()),
    switchTerms: player.archive.hasSwitchTerms ? () => answer(() => recordedSwitchTerms(player, sweep)) : undefined,
    waves: (request) => answer(() => recordedWaves(player, request)),
  };
}

/** Gives the function that reads the sweep, so that a plan can be tried without reading every file. */
export function recordedSweep(player: Player, sweep: Sweep): () => Network {
  const recorded = covering(player, 'sweep', sweep);
  return () => {
    const network = recorded.load();
    return hasGridOf(recorded, sweep)
      ? network
      : pickPoints(network, indicesOn(network.frequencies, sweep.frequencies)!);
  };
}

function recordedSwitchTerms(player: Player, sweep: Sweep): SwitchTerms {
  const recorded = covering(player, 'switch-terms', sweep);
  const terms = recorded.load();
  if (hasGridOf(recorded, sweep)) return terms;
  const indices = indicesOn(terms.frequencies, sweep.frequencies)!;
  const frequencies = Float64Array.from(indices, (index) => terms.frequencies[index]);
  return { frequencies, forward: pickTrace(terms.forward, indices), reverse: pickTrace(terms.reverse, indices) };
}

export function recordedWaves(player: Player, request: WaveRequest): Waves {
  player.drive = driveKey(request);
  const recorded = player.next('waves');
  if (recorded) return recorded.waves;
  const { frequency, power, sourcePort, harmonics } = request;
  const level = sourcePort === null ? [] : [formatValue(power + pathGain(player.archive.powerPath, sourcePort), 'dBm')];
  const drive = [formatValue(frequency, 'Hz'), ...level, plural(harmonics, 'harmonic')].join(', ');
  const remedy = 'A replay serves only the levels that were recorded, so the drive can go no further than it did.';
  return player.refuse(`holds no receiver reading of ${player.subject()} for ${drive}.`, remedy);
}

function covering<K extends 'sweep' | 'switch-terms'>(player: Player, kind: K, sweep: Sweep): RecordedAs<K> {
  // A transistor's S-parameters depend on the drive; a standard's do not.
  const samePower = ({ settings }: RecordedSweep): boolean =>
    !player.bias || !settings || settings.power === sweep.power;
  const covers = (each: RecordedSweep): boolean =>
    hasGridOf(each, sweep) || indicesOn(each.load().frequencies, sweep.frequencies) !== undefined;
  const found = player.next(kind, (each) => samePower(each) && covers(each));
  if (found) return found;

  const nearest: RecordedSweep = player.next(kind) ?? player.missing(kind.replace('-', ' '));
  const [recorded, wanted] = samePower(nearest)
    ? [describeGrid(nearest.load().frequencies), describeGrid(sweep.frequencies)]
    : [`${nearest.settings?.power} dBm`, `${sweep.power} dBm`];
  const remedy = 'A replay serves only what was recorded: any subset of its frequencies, at its power.';
  return player.refuse(`holds ${player.subject()} at ${recorded}, but the sequence asks for ${wanted}.`, remedy);
}

/** The same settings get the instrument's own frequencies, however it rounded them. */
function hasGridOf({ settings }: RecordedSweep, { type, segments }: Sweep): boolean {
  const same = ({ start, stop, points }: Sweep['segments'][number], index: number): boolean =>
    start === segments[index].start && stop === segments[index].stop && points === segments[index].points;
  return settings?.type === type && settings.segments.length === segments.length && settings.segments.every(same);
}
