import { InputError } from '../../base/errors.js';
import type { NetworkBlock } from './block.js';
import { formatMdif } from './mdif/write.js';
import { portsInName } from './touchstone/shape.js';
import { formatTouchstone, type TouchstoneOptions } from './touchstone/write.js';

export function isMdifName(file: string): boolean {
  return /\.mdi?f$/i.test(file);
}

/** The text for a file of that name: MDIF, or else the one block as Touchstone. A name that would mislead is refused. */
export function formatAs(file: string, blocks: readonly NetworkBlock[], options: TouchstoneOptions = {}): string {
  const refuse = (cause: string, remedy: string): never => {
    throw new InputError({ at: { file }, cause, remedy });
  };
  if (isMdifName(file)) {
    if (!options.version && (options.parameter ?? 'S') === 'S') return formatMdif(blocks, options);
    refuse('MDIF is written as S-parameters, and has no versions.', 'Leave those options out, or write Touchstone.');
  }
  const [{ network }] = blocks;
  const rightName = `End the name in .s${network.ports}p, in .ts for Touchstone 2, or in .mdf for MDIF.`;
  if (/\.(csv|cti|citi|mdm)$/i.test(file)) refuse('This format is only read, not written.', rightName);
  const named = portsInName(file) ?? network.ports;
  if (named !== network.ports)
    refuse(`The name says ${named}-port, but the data is a ${network.ports}-port.`, rightName);
  return formatTouchstone(network, { ...options, version: options.version ?? (/\.ts$/i.test(file) ? 2 : undefined) });
}
