import { escapeMarkup } from '../harness/base/safe-text.js';
import type { Figure } from '../harness/records/figure.js';
import { footerStyle, LOT_STYLE } from './lot/style.js';
import { tag } from './lot/table-html.js';
import { drawFigure } from './plots/draw.js';

/** Two plots abreast, on the screen and on paper. A verdict has a frame, since printers leave backgrounds out. */
const STYLE = `
@media screen { body { max-width: 1000px } } table { width: 100% }
.plots { orphans: 1; widows: 1 } .plots > svg { width: 50%; height: auto; vertical-align: top }
.verdict { margin: 12px 0; padding: 8px 14px; border: 3px double #d32f2f; break-inside: avoid }
.verdict.good { border: 2px solid #2e8540 } .verdict.unreal { border: 3px dashed #de911d }
.verdict strong { font-size: 1.7em } .verdict p { color: inherit }
@media print { h2 { margin-top: 1.3em } }`;

/** One page that needs nothing else and holds no script. `footer` stands on each printed sheet. */
export function pageHtml(title: string, footer: string, body: readonly string[], style = STYLE): string {
  return [
    '<!doctype html>',
    '<html lang="en"><head><meta charset="utf-8"><meta name="viewport" content="width=device-width, initial-scale=1">',
    `<meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'">`,
    `${tag('title', title)}<style>${LOT_STYLE}${style}${footerStyle(footer)}</style></head><body>`,
    tag('h1', title),
    ...body,
    '</body></html>\n',
  ].join('\n');
}

export interface Headline {
  readonly isPass: boolean;
  /** "SIMULATED" and the like. */
  readonly stamp?: string;
  readonly words: string;
  readonly reasons: readonly string[];
}

export function verdictHtml({ isPass, stamp, words, reasons }: Headline): string {
  const kind = !isPass ? 'bad' : stamp ? 'unreal' : 'good';
  return `<div class="verdict ${kind}">${tag('strong', words)}${reasons.map((each) => tag('p', each)).join('')}</div>`;
}

export const caveatHtml = (caveat: string): string => `<p class="caveat">${escapeMarkup(caveat)}</p>`;

export const plotsHtml = (figures: readonly Figure[], stamp?: string): string =>
  `<div class="plots">${figures.map((figure) => drawFigure(figure, { stamp, width: 500, height: 320 })).join('')}</div>`;
