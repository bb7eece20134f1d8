import { mkdirSync, writeFileSync } from 'node:fs';
import { dirname, join, resolve } from 'node:path';
import type { Command } from 'commander';
import { fileError } from '../files/file-error.js';
import { readText } from '../files/read.js';
import { FILE_KINDS, jsonSchemaOf, type FileKind } from '../loading/kinds.js';
import { shippedPath } from '../sequence/yaml/locate.js';
import { PLAYWRIGHT_FILES, PLAYWRIGHT_NEXT } from './playwright-starter.js';

const FOLDERS: Record<FileKind, string> = { sequence: 'sequences', kit: 'calkits', bench: 'config', recipe: 'recipes' };

const NEXT = `  npx refplane check sequence.yaml kit.yaml bench.yaml
  npx refplane run sequence.yaml --bench simulator --serial A1

Change a limit in sequence.yaml, and run it again. For real instruments, describe them in bench.yaml, then:

  npx refplane doctor bench.yaml
  npx refplane commission bench.yaml
  npx refplane run sequence.yaml --bench bench.yaml --serial A1`;

export function define(command: Command): void {
  command
    .description('Makes a working folder: a sequence, a kit, a bench and editor settings. It overwrites nothing.')
    .argument('[folder]', 'where to put them', '.')
    .option('--playwright', 'also set up Playwright Test, with Allure results and a CI job for the nightly check')
    .action((folder: string, { playwright = false }: { playwright?: boolean }) => {
      for (const [name, content] of Object.entries(starterFiles(playwright))) {
        const path = join(folder, name);
        console.log(create(path, content) ? `made  ${path}` : `kept  ${path} (it was there already)`);
      }
      const enter =
        resolve(folder) === process.cwd() ? '' : `  cd ${/^[\w./\\:-]+$/.test(folder) ? folder : `"${folder}"`}\n`;
      console.log(`\nTry it on the simulator:\n\n${enter}${NEXT}${playwright ? PLAYWRIGHT_NEXT : ''}`);
    });
}

function starterFiles(playwright: boolean): Record<string, string> {
  const json = (value: unknown): string => `${JSON.stringify(value, null, 2)}\n`;
  const schemaPath = (kind: FileKind): string => `./schemas/${kind}.json`;
  const example = (kind: 'sequence' | 'kit' | 'bench', name: string): string =>
    `# yaml-language-server: $schema=${schemaPath(kind)}\n${readText(shippedPath(kind, name))}`;
  const patterns = FILE_KINDS.map((kind): [string, string[]] => [
    schemaPath(kind),
    [`*${kind}.yaml`, `${FOLDERS[kind]}/*.yaml`],
  ]);
  const sequence = (name: string): string => example('sequence', name).replace(/^kit: .*/m, 'kit: kit.yaml');
  const nightly = sequence('nightly-drift').replaceAll('run nightly-drift', 'run nightly.yaml');
  return {
    'sequence.yaml': sequence('gan-production'),
    'kit.yaml': example('kit', 'microstrip-fixture'),
    'bench.yaml': example('bench', 'operator-bench'),
    ...Object.fromEntries(FILE_KINDS.map((kind) => [schemaPath(kind), json(jsonSchemaOf(kind))])),
    '.vscode/settings.json': json({
      'yaml.schemas': Object.fromEntries(patterns),
      '[yaml]': { 'editor.insertSpaces': true, 'editor.tabSize': 2 },
    }),
    '.vscode/extensions.json': json({ recommendations: ['redhat.vscode-yaml'] }),
    ...(playwright && { 'nightly.yaml': nightly, ...PLAYWRIGHT_FILES }),
  };
}

/** False if the file is there already. */
function create(path: string, content: string): boolean {
  try {
    mkdirSync(dirname(path), { recursive: true });
    writeFileSync(path, content, { flag: 'wx' });
    return true;
  } catch (error) {
    const { code, syscall } = error as NodeJS.ErrnoException;
    if (code === 'EEXIST' && syscall === 'open') return false;
    throw fileError('write', path, error);
  }
}
