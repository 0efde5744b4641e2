// Sorts and filters the tables of people. The report reads the same without it.

class People {
  /** @param {HTMLDetailsElement} box */
  constructor(box) {
    const find = selector => box.querySelector(selector);
    Object.assign(this, {
      box,
      head: find('thead tr'),
      body: find('tbody'),
      search: find('[type=search]'),
      failed: find('[type=checkbox]'),
    });
    Object.assign(this, { rows: [...this.body.rows], count: find('output'), everyone: find('button'), chosen: null });
    find('.filters').hidden = false;
    find('.filters').addEventListener('input', () => this.filter());
    this.everyone.addEventListener('click', () => this.reset());
    [...this.head.cells].forEach(heading => this.makeSortable(heading));
  }

  makeSortable(heading) {
    const button = document.createElement('button');
    button.append(...heading.childNodes);
    heading.append(button);
    button.addEventListener('click', () => this.sort(heading, heading.ariaSort === 'ascending' ? -1 : 1));
  }

  /** What is undefined or empty comes last, either way. */
  sort(heading, direction) {
    const isNumber = heading.classList.contains('number');
    const compare = isNumber ? (a, b) => a - b : new Intl.Collator('en', { numeric: true }).compare;
    const keyed = this.rows
      .map(row => [row, row.cells[heading.cellIndex].textContent])
      .map(([row, text]) => [row, isNumber ? parseFloat(text) : text]);
    keyed.sort(([, a], [, b]) => Number.isNaN(a) - Number.isNaN(b) || direction * compare(a, b) || 0);
    this.body.replaceChildren(...keyed.map(([row]) => row));
    for (const other of this.head.cells) other.ariaSort = other !== heading ? null : direction > 0 ? 'ascending' : 'descending';
  }

  filter() {
    const words = this.search.value.trim().toLowerCase();
    const names = row =>
      [...row.querySelectorAll('th, td:not(.number)')]
        .map(cell => cell.textContent)
        .join(' ')
        .toLowerCase();
    const hasFailed = row => row.querySelector('.number:not(.chosen)').textContent !== '0';
    for (const row of this.rows) {
      row.hidden = !names(row).includes(words) || (this.failed?.checked === true && !hasFailed(row)) || this.chosen?.has(row.id) === false;
    }
    const shown = this.rows.filter(row => !row.hidden).length;
    this.everyone.hidden = shown === this.rows.length && !this.chosen;
    this.count.textContent = this.everyone.hidden ? '' : `Showing ${shown} of ${this.rows.length}${this.chosen ? ', from that cell' : ''}.`;
  }

  reset() {
    if (this.chosen) [this.head, ...this.rows].forEach(row => row.cells[1].remove());
    if (this.failed) this.failed.checked = false;
    this.search.value = '';
    this.chosen = null;
    this.filter();
  }

  /** Shows those who fill a cell of a confusion matrix, with a column of how much each has in it. */
  choose(link) {
    this.reset();
    const pairs = link.dataset.people
      .split(' ')
      .filter(Boolean)
      .map(pair => pair.split(':'));
    this.chosen = new Map(pairs.map(([row, count]) => [this.box.id + row, count]));
    const cell = (tag, textContent) => Object.assign(document.createElement(tag), { className: 'number chosen', textContent });
    this.rows.forEach(row => row.cells[0].after(cell('td', this.chosen.get(row.id) ?? '')));
    this.head.cells[0].after(cell('th', link.title));
    this.makeSortable(this.head.cells[1]);
    this.sort(this.head.cells[1], -1);
    this.filter();
  }
}

const tables = new Map([...document.querySelectorAll('.people')].map(box => [box, new People(box)]));
document.addEventListener('click', event => {
  const link = event.target.closest('a[href^="#"]');
  const table = link && tables.get(document.getElementById(link.getAttribute('href').slice(1))?.closest('.people'));
  if (!table) return;
  table.box.open = true;
  if ('people' in link.dataset) table.choose(link);
  else table.reset();
});
