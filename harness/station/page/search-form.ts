import { make } from './dom.js';

export type Query = Record<string, string>;

const FIELDS = {
  '': 'anything',
  serial: 'serial number',
  lot: 'lot',
  fixture: 'fixture',
  part: 'part',
  operator: 'operator',
};

export class SearchForm {
  readonly element: HTMLElement;
  private readonly text = make('input', { type: 'text', autocomplete: 'off', spellcheck: false });
  private readonly field = make(
    'select',
    {},
    ...Object.entries(FIELDS).map(([value, name]) => make('option', { value }, name)),
  );
  private readonly from = make('input', { type: 'date' });
  private readonly to = make('input', { type: 'date' });

  private isEdited = false;

  constructor(onSearch: () => void) {
    const labelled = (name: string, control: Node): Node => make('label', {}, make('small', {}, name), control);
    const onsubmit = (event: Event): void => {
      event.preventDefault();
      // The next scan takes the place of this one.
      this.text.select();
      this.isEdited = false;
      onSearch();
    };
    this.text.oninput = () => (this.isEdited = true);
    // A scanner may end its code with Tab. A second Tab moves on as usual.
    this.text.onkeydown = (event) => void (event.key === 'Tab' && this.isEdited && onsubmit(event));
    this.element = make(
      'form',
      { role: 'search', onsubmit },
      labelled('Search for', this.text),
      labelled('In', this.field),
      labelled('From', this.from),
      labelled('To', this.to),
      make('button', {}, 'Search'),
    );
  }

  focus(): void {
    this.text.focus();
    this.text.select();
  }

  /** Days are those of this computer's time zone, as in the list. */
  query(): Query {
    const text = this.text.value.trim();
    const all = { text, field: text && this.field.value, from: midnight(this.from, 0), before: midnight(this.to, 1) };
    return Object.fromEntries(Object.entries(all).filter(([, value]) => value !== ''));
  }
}

function midnight({ value }: HTMLInputElement, daysOn: number): string {
  if (value === '') return '';
  const [year, month, day] = value.split('-').map(Number);
  return new Date(Math.min(year, 9998), month - 1, day + daysOn).toISOString();
}
