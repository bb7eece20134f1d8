import type { Plot, SearchResult, UnitView } from '../view.js';
import { request } from './connection.js';
import { byId, fill, make, plotImage } from './dom.js';
import { runTable } from './run-table.js';
import { SearchForm, type Query } from './search-form.js';
import { unitPanel } from './unit-panel.js';

/** Past runs, units and drift charts. It only ever reads. */
export class RecordsView {
  private readonly form = new SearchForm(() => this.search(0));
  private readonly unit = new Pane('unit');
  private readonly runs = new Pane('runs');
  private readonly drift = new Pane('drift');

  constructor() {
    const section = (title: string, ...parts: Node[]): Node => make('section', {}, make('h2', {}, title), ...parts);
    fill(
      byId('records'),
      section('Find a unit or a run', this.form.element, this.unit.element, this.runs.element),
      section('Drift', this.drift.element),
    );
  }

  /** Reads everything afresh. */
  open(): void {
    this.form.focus();
    this.search(0);
    void this.drift.load<Plot[]>('/drift', {}, (charts) =>
      charts.length > 0 ? charts.map(chartFigure) : [remark('No drift check has been made against a baseline yet.')],
    );
  }

  /** A scan goes into the search field, wherever the focus was. */
  catchTyping({ key, target }: KeyboardEvent): void {
    if (key !== ' ' && !(target as Element).matches('input, select')) this.form.focus();
  }

  private search(page: number, query = this.form.query()): void {
    if (page === 0) this.unit.clear();
    void this.runs.load<SearchResult>('/search', { ...query, page: String(page) }, (found) => {
      // Never a near match: the pass of A10 must not answer a scan of A1.
      if (page === 0) this.showUnit(found.unit);
      return this.results(found, page, query);
    });
  }

  private results({ unit, serials, runs, hasMore }: SearchResult, page: number, query: Query): (Node | false)[] {
    const button = (text: string, onclick: () => void): Node => make('button', { type: 'button', onclick }, text);
    const none = Object.keys(query).length > 0 ? 'No run matches.' : 'No run is recorded yet.';
    return [
      unit === undefined &&
        serials.length > 0 &&
        make('p', { className: 'warning' }, `No unit has the serial number "${query.text}". These are other units.`),
      serials.some((each) => each !== unit) &&
        make(
          'p',
          { className: 'buttons' },
          'Units: ',
          ...serials.map((each) => button(each, () => this.showUnit(each))),
        ),
      runs.length > 0 ? runTable(runs) : remark(none),
      make(
        'p',
        { className: 'buttons' },
        page > 0 && button('Newer runs', () => this.search(page - 1, query)),
        hasMore && button('Older runs', () => this.search(page + 1, query)),
      ),
    ];
  }

  private showUnit(serial: string | undefined): void {
    if (serial !== undefined) void this.unit.load<UnitView>('/unit', { serial }, unitPanel);
  }
}

/** A part of the view that shows the answer to its latest question only. */
class Pane {
  readonly element: HTMLElement;
  private reading = new AbortController();

  constructor(id: string) {
    this.element = make('div', { id });
  }

  clear(): void {
    this.reading.abort();
    fill(this.element);
  }

  async load<T>(path: string, query: Query, layOut: (answer: T) => (Node | false)[]): Promise<void> {
    this.clear();
    const { signal } = (this.reading = new AbortController());
    fill(this.element, remark('Reading…'));
    try {
      fill(this.element, ...layOut((await (await request(path, { signal }, query)).json()) as T));
    } catch (error) {
      if (!signal.aborted) fill(this.element, remark((error as Error).message));
    }
  }
}

const remark = (text: string): Node => make('p', { className: 'remark' }, text);

function chartFigure(chart: Plot): HTMLElement {
  const notes = (chart.warnings ?? []).map((text) => make('p', { className: 'warning' }, `⚠ ${text}`));
  return make('figure', {}, make('figcaption', {}, chart.title), plotImage(chart), ...notes);
}
