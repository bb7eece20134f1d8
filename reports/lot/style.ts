/** A plot keeps its white ground in a dark page. On paper every table fits the narrower of A4 and Letter. */
export const LOT_STYLE = `
:root { color-scheme: light dark; --ink: #1f2933; --muted: #52606d; --ground: #fff; --rule: #cbd2d9; --link: #005a8e;
  --caveat-ground: #fff3c4; --caveat-ink: #7c4a03 }
@media screen and (prefers-color-scheme: dark) {
  :root { --ink: #e4e7eb; --muted: #b3bdc7; --ground: #1a1f24; --rule: #3e4c59; --link: #8cc8f0;
    --caveat-ground: #463607; --caveat-ink: #fce588 }
}
body { max-width: 1280px; margin: 24px auto; padding: 0 20px; color: var(--ink); background: var(--ground);
  font: 14px/1.5 Inter, 'Segoe UI', Helvetica, Arial, sans-serif; overflow-wrap: anywhere }
h1 { font-size: 1.6em } h2 { font-size: 1.2em; margin: 2em 0 0.5em } h3 { font-size: 1em; margin: 1.7em 0 0 }
p { margin: 6px 0; color: var(--muted) } a[href] { color: var(--link) }
dl { display: flex; flex-wrap: wrap; gap: 12px }
dl div { flex: 1; min-width: 10em; padding: 10px 14px; border: 1px solid var(--rule); border-radius: 6px }
dt { color: var(--muted) } dd { margin: 0; font-size: 1.6em; font-weight: 600 }
table { border-collapse: collapse; font-variant-numeric: tabular-nums }
th, td { padding: 0.3em 1.3em 0.3em 0; border-bottom: 1px solid var(--rule); text-align: left; vertical-align: top }
th { vertical-align: bottom; overflow-wrap: normal }
.short, .attempts { white-space: nowrap } .words { min-width: 8em } .long { min-width: 17em }
.table { overflow-x: auto }
.failed, .hold { padding: 1px 6px; border-radius: 4px; background: #b91c1c; color: #fff; font-weight: 700 }
.hold { background: #a16207 }
.caveat { padding: 6px 12px; border-left: 4px solid #de911d; background: var(--caveat-ground); color: var(--caveat-ink) }
.figures { display: flex; flex-wrap: wrap; align-items: start; gap: 2px; margin-top: 6px }
.figures > svg { max-width: 100%; height: auto }
@page { margin: 14mm 12mm 16mm }
@media print {
  :root { color-scheme: light }
  body { max-width: none; margin: 0; padding: 0 1px; font-size: 8.5pt; line-height: 1.35 }
  .table { overflow: visible } table { width: 100% } th, td { padding-right: 0.7em }
  th { font-size: 7pt } :is(th, td):last-child { padding-right: 0 }
  .long { min-width: 14em } .words { min-width: 6em }
  tr, section, dl, svg, .caveat { break-inside: avoid } h2, h3 { break-after: avoid } .table + p { break-before: avoid }
  a[href] { color: inherit; text-decoration: none }
  .failed, .hold { padding: 0; background: none; color: inherit }
  section .figures { flex-wrap: nowrap } section .figures > svg { width: 33% }
}`;

/** Each printed page says whose it is, since pages get separated. */
export function footerStyle(title: string): string {
  const quoted = title.replace(
    /[^\w ]/gu,
    (character) => `\\${character.codePointAt(0)!.toString(16).padStart(6, '0')} `,
  );
  const font = 'font: 7pt Helvetica, Arial, sans-serif';
  return `@page { @bottom-left { content: "${quoted}"; ${font} }
  @bottom-right { content: "Page " counter(page) " of " counter(pages); white-space: nowrap; ${font} } }`;
}
