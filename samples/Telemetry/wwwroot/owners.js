import { latestOnly, request } from './api.js';
import { showOwner } from './details.js';
import { fill } from './table.js';

const section = document.getElementById('owners');
const search = document.getElementById('search');
const previous = document.getElementById('previous');
const next = document.getElementById('next');
const headers = section.querySelectorAll('th[data-sort]');
const view = { page: 0, property: 'name', descending: false };

const load = latestOnly(section.querySelector('.problem'), async signal => {
  const sort = `${view.property},${view.descending ? 'desc' : 'asc'}`;
  const query = new URLSearchParams({ search: search.value, page: view.page, sort });
  const page = await request(`api/owners?${query}`, { signal });
  signal.throwIfAborted();
  show(page);
});

function show(page) {
  const rows = page.items.map(owner => [link(owner), owner.city, owner.email, owner.devices.length]);
  fill(section.querySelector('table'), rows, 'No owner matches.');

  const first = page.number * page.size;
  document.getElementById('range').textContent =
    rows.length === 0 ? '' : `${first + 1} to ${first + rows.length} of ${page.totalCount}`;
  previous.disabled = !page.hasPrevious;
  next.disabled = !page.hasNext;
  for (const header of headers) {
    const direction = view.descending ? 'descending' : 'ascending';
    header.ariaSort = header.dataset.sort === view.property ? direction : null;
  }
}

function link(owner) {
  const button = Object.assign(document.createElement('button'), { className: 'link', textContent: owner.name });
  button.addEventListener('click', () => showOwner(owner, load));
  return button;
}

function change(changes) {
  Object.assign(view, changes);
  load();
}

for (const header of headers) {
  const property = header.dataset.sort;
  header.addEventListener('click', () =>
    change({ page: 0, property, descending: property === view.property && !view.descending }));
}
search.addEventListener('input', () => change({ page: 0 }));
previous.addEventListener('click', () => change({ page: view.page - 1 }));
next.addEventListener('click', () => change({ page: view.page + 1 }));
load();
