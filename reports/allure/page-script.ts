// This runs in the reader's browser. Each function's own text goes into the page, so they may use only one another.

export interface PageData {
  /** HTML. */
  readonly firstScreen: string;
  /** Every unit of the run, whichever page holds it. */
  readonly units: readonly (readonly [serial: string, link: string, state: string])[];
  readonly stateWords: Readonly<Record<string, string>>;
  /** Each attachment's file name without its extension, by Allure's id for it. */
  readonly downloads: Readonly<Record<string, string>>;
}

function start(data: PageData): void {
  // Allure's script may run before its data has been read. It waits for the data only if this exists.
  (window as { allureReportData?: object }).allureReportData ??= {};
  openNamedUnit(data);
  nameDownloads(data);
  const screen = Object.assign(document.createElement('section'), {
    className: 'refplane',
    innerHTML: data.firstScreen,
  });
  const found = Object.assign(document.createElement('div'), { className: 'refplane found' });
  let listed = '';
  const update = (): void => {
    const search = document.querySelector<HTMLInputElement>('[data-testid="search-input"]');
    keepAfter(
      document.querySelector('[data-testid="report-header"]')?.closest('[role="presentation"] > * > *'),
      screen,
    );
    const typed = search?.value.trim() ?? '';
    if (typed !== listed) listUnits(found, (listed = typed), data);
    keepAfter(found.hasChildNodes() ? search?.parentElement : undefined, found);
  };
  new MutationObserver(update).observe(document.getElementById('app')!, { childList: true, subtree: true });
  document.addEventListener('input', update);
  for (const added of [screen, found]) added.addEventListener('click', followInPage);
}

/** Allure keeps its search in the address but not in its <base>, so a plain link to a test would load the page again. */
function followInPage(event: MouseEvent): void {
  const link = (event.target as Element).closest('a')?.getAttribute('href');
  if (!link?.startsWith('#') || event.ctrlKey || event.metaKey || event.shiftKey) return;
  event.preventDefault();
  location.hash = link;
}

/** Allure redraws its page as the reader moves about, and knows nothing of what is added to it. */
function keepAfter(anchor: Element | null | undefined, added: Element): void {
  if (!anchor) added.remove();
  else if (anchor.nextElementSibling !== added) anchor.after(added);
}

/** `index.html?unit=A1` leads to that unit, on whichever page. */
function openNamedUnit({ units }: PageData): void {
  const wanted = new URLSearchParams(location.search).get('unit');
  const link = units.find(([serial]) => serial === wanted)?.[1];
  if (link === undefined || location.hash !== '') return;
  if (link.startsWith('#')) history.replaceState(null, '', location.pathname + link);
  else location.replace(link);
}

/** The units whose serial number holds the text, an exact match first. */
function listUnits(list: HTMLElement, typed: string, { units, stateWords }: PageData): void {
  const [most, wanted] = [8, typed.toLowerCase()];
  const rank = (serial: string): number => (serial === typed ? 0 : serial.toLowerCase() === wanted ? 1 : 2);
  const matches = units
    .filter(([serial]) => wanted !== '' && serial.toLowerCase().includes(wanted))
    .sort(([a], [b]) => rank(a) - rank(b));
  const entries = matches.slice(0, most).map(([serial, href, state]) => {
    const entry = document.createElement('span');
    const mark = Object.assign(document.createElement('mark'), { className: state, textContent: stateWords[state] });
    entry.append(Object.assign(document.createElement('a'), { href, textContent: serial }), ' ', mark);
    return entry;
  });
  list.replaceChildren(...entries, ...(matches.length > most ? [`and ${matches.length - most} more`] : []));
}

/** Allure saves an attachment under its id, by clicking a link that it never puts on the page. */
function nameDownloads({ downloads }: PageData): void {
  HTMLAnchorElement.prototype.click = function (this: HTMLAnchorElement): void {
    this.download &&= this.download.replace(/^[0-9a-f]{32}/, (id) => downloads[id] ?? id);
    HTMLElement.prototype.click.call(this);
  };
}

export function pageScript(data: PageData): string {
  const functions = [start, followInPage, keepAfter, openNamedUnit, listUnits, nameDownloads].join('\n');
  // Nothing in the users' text may end the script.
  const json = JSON.stringify(data).replaceAll('<', '\\u003c');
  return `<script>(() => {\n${functions}\n${start.name}(${json});\n})()</script>`;
}
