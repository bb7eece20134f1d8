import { readFileSync } from 'node:fs';
import { escapeMarkup } from '../../harness/base/safe-text.js';
import { builtPath } from '../../harness/files/package.js';
import { pageScript, type PageData } from './page-script.js';
import type { Page } from './pages.js';

const CHARSET = '<meta charset="utf-8">';
const APP = '<div id="app"></div>';
const BUNDLE = 'src="data:text/javascript;base64,';
const ANALYTICS = '<script async src="https://www.googletagmanager.com/';
const SCRIPT_END = '</script>';

/** The browser itself then refuses any request beyond the file, whatever a later Allure adds. */
const POLICY = `<meta http-equiv="Content-Security-Policy" content="default-src 'unsafe-inline' 'unsafe-eval' data: blob:">`;

/**
 * Allure's search forgives a wrong character, so GN0013 finds GN0003, and it looks into its own hashes, so A1 finds
 * any test. It has no setting for either.
 */
const EXACT_SEARCH = [
  [/fuzzy:\w+=>\w+\.length>3&&\.2/, 'fuzzy:!1'],
  [/\["id",("name","fullName",[^\]]*),"historyId"\]/, '[$1]'],
] as const;

/** Allure's page with refplane's additions, and without its two analytics scripts, for which Allure has no switch. */
export function finishedHtml(html: Buffer, page: Pick<Page, 'file' | 'contents'>, data: PageData): Buffer {
  const after = (text: string, from = 0): number => {
    const found = html.indexOf(text, from);
    if (found < 0) throw new Error('its page has an unknown form');
    return found + text.length;
  };
  const [head, body, analytics] = [after(CHARSET), after(APP), after(ANALYTICS) - ANALYTICS.length];
  const bundle = after(BUNDLE, body);
  const bundleEnd = after('"', bundle) - 1;
  const style = readFileSync(builtPath('reports/allure/additions.css'), 'utf8');
  return Buffer.concat([
    html.subarray(0, head),
    Buffer.from(POLICY),
    html.subarray(head, body),
    Buffer.from(`<style>${style}</style>${menuOf(page)}${pageScript(data)}`),
    html.subarray(body, bundle),
    Buffer.from(withExactSearch(html.toString('latin1', bundle, bundleEnd))),
    html.subarray(bundleEnd, analytics),
    html.subarray(after(SCRIPT_END, after(SCRIPT_END, analytics))),
  ]);
}

/** From base 64 to base 64. */
function withExactSearch(bundle: string): string {
  const script = Buffer.from(bundle, 'base64').toString('latin1');
  const exact = EXACT_SEARCH.reduce((text, [loose, strict]) => text.replace(loose, strict), script);
  return Buffer.from(exact, 'latin1').toString('base64');
}

/** Allure's own links cannot lead to a file. */
function menuOf({ contents, file: own }: Pick<Page, 'file' | 'contents'>): string {
  if (contents.length === 0) return '';
  const links = contents.map(
    ({ file, title }) =>
      `<a href="${escapeMarkup(file)}"${file === own ? ' aria-current="page"' : ''}>${escapeMarkup(title)}</a>`,
  );
  return `<details class="refplane-pages"><summary>Pages</summary>${links.join('')}</details>`;
}
