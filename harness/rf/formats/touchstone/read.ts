import { InputError } from '../../../base/errors.js';
import { plural } from '../../../base/format.js';
import { complex } from '../../complex.js';
import type { Network } from '../../network.js';
import { renormaliseNoise } from '../../renormalise.js';
import { assemble, type References } from '../assemble.js';
import { NOISE_WIDTH, noiseFrom, noiseLayout } from '../noise.js';
import { detectDecimalMark, requireWholeLastNumber } from '../text/habits.js';
import { EXPORT_AGAIN, type Lines } from '../text/lines.js';
import { Table, type Sweep } from '../text/table.js';
import { checkColumnHeading, type Comment } from './column-heading.js';
import { keywordOf, readHeader, type Header } from './header.js';
import { parseOptionLine, type OptionLine } from './option-line.js';
import { definitionComment, PortImpedances, statedWaves } from './port-impedances.js';
import { portsInName, shapeOf, type Shape } from './shape.js';

interface Body {
  readonly sweep: Sweep;
  readonly noise?: Sweep;
  /** The references that comments give. */
  readonly commented?: References;
  readonly ended: boolean;
}

const HIGHEST_PLAUSIBLE_GIGAHERTZ = 1100;
const MOST_HEADING_LINES = 40;
const OTHER_UNIT = /(?<![a-z])[km]?hz\b/i;

/** Reads Touchstone 1.0, 1.1, 2.0 or 2.1. */
export function readTouchstone(lines: Lines): Network {
  const comments: Comment[] = [];
  lines.onComment = (text, alone) => {
    // A heading stands just above the data.
    if (alone && comments.push({ text, place: lines.fork() }) > MOST_HEADING_LINES) comments.shift();
  };
  const header = readHeader(lines);
  const options = header.options ?? assumeDefaults(lines);
  detectDecimalMark(lines);
  const shape = shapeOf(lines, header, options);
  const firstRow = lines.fork();
  const body = readBody(lines, header, options, shape);
  if (header.version) requireCounts(lines, header, body);
  if (!body.noise) requireWholeLastNumber(firstRow, lines);

  const { ports, z0, modes } = shape;
  const { parameter, reference } = options;
  const normalised = !header.version;
  if (body.commented && (modes || (normalised && parameter !== 'S'))) requireAgreement(lines, body.commented, shape);
  const references = body.commented ?? (options.reactance ? complexReferences(firstRow, header, shape, body) : { z0 });
  const network = assemble(lines, body.sweep, { ports, parameter, normalised, ...references });
  for (const comment of comments) checkColumnHeading(comment, options, shape, network);
  // Noise data refers to the option line's resistance, whatever [Reference] says.
  const noise = body.noise && noiseFrom(body.noise, normalised ? reference[0] : 1);
  return {
    ...network,
    ...(modes && { modes }),
    ...(noise && { noise: renormaliseNoise(noise, complex(reference[0]), network.z0[0]) }),
  };
}

/** Power waves are scikit-rf's default, and it is scikit-rf that writes such option lines. */
function complexReferences(
  lines: Lines,
  { options, reference }: Header,
  { z0, modes }: Shape,
  { noise }: Body,
): References {
  if (options?.parameter !== 'S' || (reference ?? modes ?? noise)) {
    lines.fail(
      'A complex reference can be read only with plain S-parameters.',
      'Export the data renormalised to 50 ohm.',
    );
  }
  const waves = statedWaves(lines);
  if (!waves) {
    const remedy = `If they are not, add a comment such as "! ${definitionComment('pseudo')}".`;
    lines.options.warn?.(lines.problem('The reference is complex, and the waves are taken as power waves.', remedy));
  }
  return { z0: z0.map(({ re }) => complex(re, options.reactance)), waves: waves ?? 'power' };
}

function readBody(lines: Lines, header: Header, options: OptionLine, { ports, layout }: Shape): Body {
  const data = new Table(lines, layout, ports <= 2 ? lines.countRemaining() : 1);
  const impedances = new PortImpedances(lines);
  lines.onComment = (comment) => impedances.hear(comment, data.points);
  // A frequency that repeats or falls starts noise data only on a line of five numbers that no line continues.
  const startsNoise = (count: number, frequency: number): boolean =>
    !header.version && ports === 2 && count === NOISE_WIDTH && frequency <= data.lastFrequency && !isContinued(lines);
  let noise: Table | undefined;
  let ended = false;
  do {
    const keyword = keywordOf(lines);
    if (ended) lines.fail('There is more after [End].', 'Remove it, or split files that were joined.');
    else if (keyword === 'end') ended = true;
    else if (keyword === 'noise data' && header.version && ports === 2 && !noise) {
      noise = new Table(lines, noiseLayout(layout.shift));
    } else if (keyword !== undefined) {
      lines.fail(
        'This keyword cannot stand among the data.',
        'Only [End], and [Noise Data] in a version 2 two-port, can.',
      );
    } else if (lines.initial === '#') requireSameOptions(lines, options);
    else if (noise || !data.addLine(startsNoise)) (noise ??= new Table(lines, noiseLayout(layout.shift))).addLine();
  } while (lines.next());
  const sweep = data.finish();
  return {
    sweep,
    ended,
    noise: noise?.points ? noise.finish() : undefined,
    commented: impedances.references(ports, data.points),
  };
}

function isContinued(lines: Lines): boolean {
  const ahead = lines.fork();
  return ahead.next() && !'#['.includes(ahead.initial) && [2, 4].includes(ahead.readNumbers(new Float64Array(0)));
}

/** Without its option line a file may be in any unit and format, so the defaults hold only where that can be said. */
function assumeDefaults(lines: Lines): OptionLine {
  if (!portsInName(lines.file)) {
    lines.fail(
      'Nothing above these numbers names S-parameters: neither an option line nor a heading.',
      'Add one, such as "# GHz S MA R 50" or "Freq(Hz), S11(REAL), S11(IMAG)".',
    );
  }
  const problem = lines.problem(
    'The data starts before any option line, so it does not state its unit and format.',
    'Add one above it. The default, which a "#" alone also stands for, is "# GHz S MA R 50".',
  );
  const ahead = lines.fork();
  let isPlausible = !OTHER_UNIT.test(lines.text);
  do isPlausible &&= ahead.initial !== '#' && !(parseFloat(ahead.content) > HIGHEST_PLAUSIBLE_GIGAHERTZ);
  while (ahead.next());
  if (!lines.options.warn || !isPlausible) throw new InputError(problem);
  lines.options.warn({ ...problem, cause: `${problem.cause} The default is assumed.` });
  return parseOptionLine(lines, '');
}

function requireSameOptions(lines: Lines, options: OptionLine): void {
  if (JSON.stringify(parseOptionLine(lines, lines.content.slice(1))) === JSON.stringify(options)) return;
  lines.fail('This option line differs from the first.', 'Remove it, or split files that were joined.');
}

function requireCounts(lines: Lines, { points, noisePoints }: Header, { sweep, noise, ended }: Body): void {
  const check = (keyword: string, declared: number | undefined, { length }: Float64Array): void => {
    if (declared === undefined ? ended : declared === length) return;
    lines.fail(`[${keyword}] is ${declared ?? 'missing'}, and the file has ${plural(length, 'point')}.`, EXPORT_AGAIN);
  };
  check('Number of Frequencies', points, sweep.frequencies);
  if (noise) check('Number of Noise Frequencies', noisePoints, noise.frequencies);
  else if (noisePoints) {
    lines.options.warn?.(
      lines.problem('The noise data that the header announces is missing.', 'The network data is whole.'),
    );
  }
}

/** Normalised and mixed-mode data depend on the header's references, so comments must not contradict them. */
function requireAgreement(lines: Lines, { z0, z0ByPoint }: References, shape: Shape): void {
  if (!z0ByPoint && z0.every(({ re, im }, port) => re === shape.z0[port].re && im === 0)) return;
  lines.fail(
    'The header and the "Port Impedance" comments give different references, and this data could refer to either.',
    'Export single-ended S-parameters.',
  );
}
