import { closeSync, constants, fstatSync, openSync, readFileSync } from 'node:fs';
import { formatProblem, InputError, type Problem, type SourceLocation } from '../base/errors.js';
import { LIMITS } from '../base/limits.js';
import { decodeText } from '../base/text.js';
import { parseBlock, type NetworkBlock, type ReadOptions } from '../rf/formats/index.js';
import type { Network } from '../rf/network.js';
import { fileError } from './file-error.js';

type NetworkFileOptions = ReadOptions & { readonly at?: SourceLocation };

/** `at` is the place that names the file, for the message if it cannot be read. */
export function readBytes(path: string, at?: SourceLocation, mostBytes: number = LIMITS.fileBytes): Uint8Array {
  let descriptor: number | undefined;
  try {
    // Opening a named pipe would otherwise wait for a writer.
    descriptor = openSync(path, constants.O_RDONLY | (constants.O_NONBLOCK ?? 0));
    const status = fstatSync(descriptor);
    if (!status.isFile()) {
      const kind = status.isDirectory() ? 'a folder' : 'a device or a pipe';
      throw new InputError({ at, cause: `Cannot read ${path}: it is ${kind}.`, remedy: 'Name a file.' });
    }
    if (status.size > mostBytes) {
      throw new InputError({
        at,
        cause: `${path} has ${mebibytes(status.size)}, above the limit of ${mebibytes(mostBytes)}.`,
        remedy: 'Check that it is the right file, or split it.',
      });
    }
    return readFileSync(descriptor);
  } catch (error) {
    throw error instanceof InputError ? error : fileError('read', path, error, at);
  } finally {
    if (descriptor !== undefined) closeSync(descriptor);
  }
}

export function readText(path: string, at?: SourceLocation, mostBytes?: number): string {
  return decodeText(readBytes(path, at, mostBytes), path);
}

/** Reads Touchstone, CITIfile, MDIF, IC-CAP MDM or an analyser's CSV export. */
export function readNetwork(path: string, options?: NetworkFileOptions): Network {
  return readNetworkBlock(path, options).network;
}

/** The network together with its certified uncertainty, where the file has one. */
export function readNetworkBlock(path: string, options: NetworkFileOptions = {}): NetworkBlock {
  const text = readText(path, options.at);
  if (options.warn ?? options.allowNonFinite) return parseBlock(text, path, options);
  const oddities: Problem[] = [];
  const block = parseBlock(text, path, { ...options, warn: (oddity) => oddities.push(oddity) });
  if (oddities.length === 0) return block;
  // With nobody to hear of it, a guess is refused. What is only odd goes to Node's own warnings.
  parseBlock(text, path, options);
  for (const oddity of oddities) process.emitWarning(formatProblem(oddity), 'RefplaneWarning');
  return block;
}

function mebibytes(bytes: number): string {
  return `${Math.ceil(bytes / 2 ** 20)} MiB`;
}
