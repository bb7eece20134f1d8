/** Keysight's .xkt: XML with every value in SI units. */
import { InputError, type Problem } from '../../base/errors.js';
import { typed, typedPolynomial, type ImportedKit, type ImportedStandard, type Keys } from './imported.js';
import { childOf, parseXml, textOf, type XmlElement } from './xml.js';

const TYPES = new Map([
  ['OpenStandard', 'open'],
  ['ShortStandard', 'short'],
  ['FixedLoadStandard', 'load'],
  ['SlidingLoadStandard', 'load'],
  ['ArbitraryImpedanceStandard', 'load'],
  ['ThruStandard', 'thru'],
]);
const KNOWN =
  /^(Label|Description|PortConnectorIDs|(Min|Max)imumFrequencyHz|StandardNumber|[CL][0-3]|Offset(Delay|Loss|Z0)?|TerminationImpedance|Real|Imag)$/;
/** What kits write for no upper limit. */
const UNLIMITED = 999e9;
const DATA_REMEDY = 'If you need it, save the kit with refplane kit --import, and add it there with "data".';

/** What one connector's standards share. A waveguide's impedances are relative to its own, so they become 50 ohm. */
interface Port {
  readonly z0: number;
  readonly cutoff: number;
}

interface Source {
  number(parent: XmlElement | undefined, name: string, usual?: number): number;
  warn(element: XmlElement, cause: string, remedy: string): void;
}

export function importKeysight(text: string, file: string): ImportedKit {
  const root = parseXml(text, file);
  const refuse = (line: number, cause: string, remedy: string): never => {
    throw new InputError({ at: { file, line }, cause, remedy });
  };
  const list = childOf(root, 'StandardList');
  if (root.name !== 'CalKit' || !list) {
    return refuse(
      root.line,
      'This is XML, but no Keysight kit: it has no <CalKit> with a <StandardList>.',
      'Save it again from the analyser.',
    );
  }
  const warnings: Problem[] = [];
  const source: Source = {
    number(parent, name, usual = 0) {
      const value = textOf(parent, name) === '' ? usual : Number(textOf(parent, name));
      return Number.isFinite(value)
        ? value
        : refuse(childOf(parent, name)!.line, `<${name}> is not a number.`, 'Correct it.');
    },
    warn: ({ line }, cause, remedy) => void warnings.push({ at: { file, line }, cause, remedy }),
  };
  const ports = (childOf(root, 'ConnectorList')?.children ?? []).map((connector) => ({
    line: connector.line,
    z0: source.number(connector, 'SystemZ0', 50),
    cutoff: connector.name === 'Waveguide' ? source.number(connector, 'CutoffFrequencyHz') : 0,
  }));
  const [port = { z0: 50, cutoff: 0 }] = ports;
  const other = ports.find(({ z0, cutoff }) => z0 !== port.z0 || cutoff !== port.cutoff);
  if (other)
    refuse(
      other.line,
      'The connectors differ in impedance or cutoff, and a kit has one of each.',
      'Save a kit for each.',
    );
  const plane = childOf(root, 'TRLRefPlane');
  if (plane && /reflect/i.test(plane.text)) {
    source.warn(
      plane,
      "The kit lets TRL's reflect set the reference plane, but here the thru sets it.",
      "Check the thru's delay.",
    );
  }
  const lines = numbersIn(root, 'TRL_LINE').filter((number) => !numbersIn(root, 'TRL_THRU').includes(number));
  const keys = {
    name: textOf(root, 'CalKitLabel') || undefined,
    ...(port.cutoff > 0 ? { cutoff: typed(port.cutoff, 'GHz', -9) } : { z0: typed(port.z0, 'ohm', 0, 50) }),
  };
  return {
    keys,
    standards: list.children.flatMap((element) => standardOf(element, port, lines, source) ?? []),
    warnings,
  };
}

/** The standards that the kit assigns to a class. */
function numbersIn({ children }: XmlElement, id: string): string[] {
  const assigned = children.filter((child) => child.name === 'KitClasses' && textOf(child, 'KitClassID') === id);
  return assigned.flatMap((each) => textOf(each, 'StandardsList').match(/\d+/g) ?? []);
}

function standardOf(element: XmlElement, port: Port, lines: string[], source: Source): ImportedStandard | undefined {
  const [type, number] = [TYPES.get(element.name), textOf(element, 'StandardNumber')];
  const label = textOf(element, 'Label') || element.name.replace(/Standard$/, '');
  const [termination, offset] = ['TerminationImpedance', 'Offset'].map((name) => childOf(element, name));
  if (!type || source.number(termination, 'Imag') !== 0) {
    const why = type ? 'has a reactance that is the same at every frequency' : `is a <${element.name}>`;
    source.warn(element, `The standard "${label}" is left out, since it ${why}.`, DATA_REMEDY);
    return undefined;
  }
  for (const child of [element, termination, offset].flatMap((parent) => parent?.children ?? [])) {
    if (KNOWN.test(child.name) || (child.children.length === 0 && /^(|0|false)$/.test(child.text.trim()))) continue;
    source.warn(child, `<${child.name}> of "${label}" is not used.`, 'Check that it does not change the definition.');
  }
  const ohms = (parent: XmlElement | undefined, name: string): string | undefined => {
    const value = source.number(parent, name, port.z0);
    return value === port.z0 ? undefined : typed(port.cutoff > 0 ? (50 * value) / port.z0 : value, 'ohm', 0, NaN);
  };
  const coefficients = (letter: string): number[] =>
    [0, 1, 2, 3].map((power) => source.number(element, letter + power));
  const [delay, loss] = [source.number(offset, 'OffsetDelay'), source.number(offset, 'OffsetLoss')];
  if (port.cutoff > 0 && delay !== 0 && loss !== 0) {
    source.warn(
      element,
      `The waveguide loss of "${label}" is left out.`,
      'If it matters, import the kit and add conductor_loss.',
    );
  }
  const keys: Keys = {
    type: type === 'thru' && lines.includes(number) ? 'line' : type,
    // Even a delay of 0 says where the standard lies.
    delay: offset && typed(delay, 'ps', 12, NaN),
    offset_loss: delay === 0 || port.cutoff > 0 ? undefined : typed(loss, 'Gohm/s', -9),
    offset_impedance: delay === 0 ? undefined : ohms(offset, 'OffsetZ0'),
    capacitance: typedPolynomial(coefficients('C'), 'fF', [15, 24, 33, 42]),
    inductance: typedPolynomial(coefficients('L'), 'pH', [12, 21, 30, 39]),
    resistance: ohms(termination, 'Real'),
    sliding: element.name === 'SlidingLoadStandard' ? 'true' : undefined,
    range: rangeOf(
      source.number(element, 'MinimumFrequencyHz'),
      source.number(element, 'MaximumFrequencyHz', UNLIMITED),
    ),
  };
  const connectors = element.children.filter(({ name }) => name === 'PortConnectorIDs').map(({ text }) => text);
  return { label, detail: connectors.join(' ') || number, keys, line: element.line };
}

function rangeOf(from: number, to: number): Keys | undefined {
  const range = { from: typed(from, 'GHz', -9), to: to < UNLIMITED ? typed(to, 'GHz', -9) : undefined };
  return (range.from ?? range.to) ? range : undefined;
}
