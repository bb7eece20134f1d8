// All that a build offers to programs and files, as lists of names. `node test/release/surface.js PACKAGE` prints it.
import { execFileSync } from 'node:child_process';
import { mkdtempSync, readdirSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';

const ENTRY_POINTS = {
  '.': 'harness/index',
  './drivers': 'drivers/extension',
  './playwright': 'harness/playwright/index',
};

export async function surfaceOf(root) {
  const load = (path) => import(pathToFileURL(join(root, 'dist', `${path}.js`)).href);
  const { bin, exports } = JSON.parse(readFileSync(join(root, 'package.json'), 'utf8'));
  const refplane = (args, cwd) =>
    execFileSync(process.execPath, [join(root, bin.refplane), ...args], { cwd }).toString();
  const exported = await Promise.all(
    Object.entries(ENTRY_POINTS).map(async ([name, path]) => {
      const values = Object.keys(await load(path));
      return [...values, ...typesIn(join(root, `${path}.ts`))].map((each) => `${name} ${each}`);
    }),
  );
  return {
    paths: [bin.refplane, ...Object.keys(exports)],
    exports: exported.flat(),
    flags: flagsOf(refplane, []),
    keys: keysOf(refplane),
    quantities: (await load('harness/checks/quantities')).quantityNames(2),
    drivers: Object.keys((await load('drivers/catalogue')).DRIVERS),
    faults: Object.keys((await load('drivers/simulator/faults')).FAULTS),
    shipped: ['sequences', 'calkits', 'config'].flatMap((folder) =>
      readdirSync(join(root, folder)).map((name) => `${folder}/${name}`),
    ),
  };
}

function typesIn(file) {
  const text = readFileSync(file, 'utf8');
  const declared = [...text.matchAll(/^export (?:interface|type) (\w+)/gm)].map(([, name]) => name);
  const listed = [...text.matchAll(/^export (type )?\{([^}]*)\}/gm)].flatMap(([, allTypes, names]) =>
    names.split(',').flatMap((name) => (allTypes || /\btype\b/.test(name) ? (/\w+(?=\s*$)/.exec(name) ?? []) : [])),
  );
  return [...declared, ...listed];
}

function flagsOf(refplane, command) {
  const [usage, commands = ''] = refplane([...command, '--help']).split('\nCommands:\n');
  const flags = [...usage.matchAll(/^ {2}(?:(-\w), )?(--[\w-]+)/gm)].flatMap(([, ...names]) => names.filter(Boolean));
  const below = [...commands.matchAll(/^ {2}([a-z]+)/gm)].map(([, name]) => name).filter((name) => name !== 'help');
  return [
    ...flags.map((flag) => [...command, flag].join(' ')),
    ...below.flatMap((name) => flagsOf(refplane, [...command, name])),
  ];
}

/** From the editor's schemas, which are made from those that validate the files. */
function keysOf(refplane) {
  const folder = mkdtempSync(join(tmpdir(), 'refplane-surface-'));
  refplane(['init'], folder);
  const files = readdirSync(folder, { recursive: true }).filter((file) => /^schemas.\w+\.json$/.test(file));
  const keys = files.flatMap((file) =>
    pathsIn(JSON.parse(readFileSync(join(folder, file), 'utf8')), /(\w+)\.json/.exec(file)[1]),
  );
  rmSync(folder, { recursive: true });
  return [...new Set(keys)];
}

function pathsIn({ properties = {}, items, anyOf = [], additionalProperties: others, enum: words = [] }, path) {
  const named = Object.entries(properties).filter(([key]) => key !== 'include');
  return [
    ...named.flatMap(([key, schema]) => [`${path}.${key}`, ...pathsIn(schema, `${path}.${key}`)]),
    ...[items, ...anyOf].filter(Boolean).flatMap((schema) => pathsIn(schema, path)),
    ...(typeof others === 'object' ? pathsIn(others, `${path}.*`) : []),
    ...words.map((word) => `${path}: ${word}`),
  ];
}

if (process.argv[1] === import.meta.filename) console.log(JSON.stringify(await surfaceOf(process.argv[2]), null, 1));
