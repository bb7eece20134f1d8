import { InputError } from '../../base/errors.js';
import type { ImportedKit } from './imported.js';
import { importKeysight } from './keysight.js';
import { importLibreVna } from './librevna.js';

export { byName, type ImportedKit, type Typed } from './imported.js';

const TYPE_IN = 'Type the definitions that the analyser shows into a kit file, or name its .s1p files as "data".';
/** Kit files whose layout is not published. */
const CLOSED = new Map([
  ['calkit', ['a Rohde & Schwarz', `${TYPE_IN} Its units can stay: offset: 5 mm, offset_loss: 0.004 dB/sqrt(GHz).`]],
  ['ckt', ['an older Keysight', 'Open it on the analyser, and save it as .xkt.']],
  ['ccf', ['an Anritsu', TYPE_IN]],
]);
const SAMPLE_BYTES = 64;

const extensionOf = (file: string): string => /\.(\w+)$/.exec(file)?.[1].toLowerCase() ?? '';

export const isMakersKit = (file: string): boolean => extensionOf(file) === 'xkt' || CLOSED.has(extensionOf(file));

/** `text` is asked for only if the file is text. LibreVNA and Rohde & Schwarz share an extension. */
export function importKit(file: string, bytes: Uint8Array, text: () => string): ImportedKit {
  const closed = CLOSED.get(extensionOf(file));
  if (!closed) return importKeysight(text(), file);
  const start = String.fromCharCode(...bytes.subarray(0, SAMPLE_BYTES).filter((byte) => byte > 32 && byte < 128));
  if (extensionOf(file) === 'calkit' && start.startsWith('{"')) return importLibreVna(text(), file);
  const [maker, remedy] = closed;
  throw new InputError({
    at: { file },
    cause: `This is ${maker} kit file, whose layout refplane cannot read.`,
    remedy,
  });
}
