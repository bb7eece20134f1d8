import { join } from 'node:path';
import * as z from 'zod';
import { InputError } from '../base/errors.js';
import { suggestName } from '../base/suggest.js';
import { isMakersKit } from '../kit/makers/index.js';
import { kitSchema } from '../sequence/kit-file.js';
import { recipeSchema } from '../sequence/recipe-file.js';
import { meantKey } from '../sequence/yaml/field.js';
import { isFile, SHIPPED_KINDS, shippedNames } from '../sequence/yaml/locate.js';
import type { Node } from '../sequence/yaml/node.js';
import { readYaml } from '../sequence/yaml/parse.js';
import { Reading } from '../sequence/yaml/reading.js';
import { benchSchema } from './bench.js';
import { sequenceSchema } from './sequence.js';

const SCHEMAS = { sequence: sequenceSchema, kit: kitSchema, bench: benchSchema, recipe: recipeSchema };

export type FileKind = keyof typeof SCHEMAS;
export const FILE_KINDS = Object.keys(SCHEMAS) as FileKind[];

/** Tells a file's kind by its top-level keys. Undefined for a fragment, which only a sequence can include. */
export function kindOfFile(pathOrName: string): FileKind | undefined {
  if (pathOrName === 'simulator' || isFile(join(pathOrName, 'run.json'))) return 'bench';
  if (isMakersKit(pathOrName)) return 'kit';
  if (!isFile(pathOrName) && !/[./\\]/.test(pathOrName)) return shippedKind(pathOrName);
  const reading = new Reading();
  let root: Node | undefined;
  try {
    reading.conclude(() => (root = readYaml(pathOrName, 'sequence', reading)));
  } catch (error) {
    // With a tree, its mistakes are reported later, beside all the others.
    if (!root) throw error;
  }
  return root?.kind === 'map' ? kindWithKeys([...root.entries.keys()]) : undefined;
}

export function kindWithKeys(typed: readonly string[]): FileKind | undefined {
  const scores = FILE_KINDS.map((kind) => {
    const known = [...Object.keys(SCHEMAS[kind].shape), ...(kind === 'sequence' ? ['include'] : [])];
    const worth = (key: string): number => (known.includes(key) ? 2 : meantKey(key, known) ? 1 : 0);
    return typed.slice(0, 100).reduce((sum, key) => sum + (key === 'name' ? 0 : worth(key)), 0);
  });
  const best = Math.max(...scores);
  return best > 0 ? FILE_KINDS[scores.indexOf(best)] : undefined;
}

function shippedKind(name: string): FileKind {
  const kind = SHIPPED_KINDS.find((each) => shippedNames(each).includes(name));
  if (kind) return kind;
  const remedy = isFile(`${name}.yaml`)
    ? `Did you mean "${name}.yaml"?`
    : suggestName(name, SHIPPED_KINDS.flatMap(shippedNames));
  throw new InputError({ cause: `"${name}" is neither a file nor the name of a shipped one.`, remedy });
}

const INCLUDE = {
  description: 'A file, or a list of files, whose content stands here. The keys beside it override its own.',
  anyOf: [{ type: 'string' }, { type: 'array', items: { type: 'string' } }],
};

/** For editors. It is made from the schema that validates the file. */
export function jsonSchemaOf(kind: FileKind): object {
  return z.toJSONSchema(SCHEMAS[kind], {
    target: 'draft-7',
    io: 'input',
    override({ jsonSchema }) {
      if (kind !== 'sequence' || !jsonSchema.properties) return;
      // Whatever an included file may give cannot be required beside it.
      const { properties, required } = jsonSchema;
      delete jsonSchema.required;
      Object.assign(jsonSchema, { properties: { ...properties, include: INCLUDE } });
      if (required) Object.assign(jsonSchema, { if: { required: ['include'] }, else: { required } });
    },
  });
}
