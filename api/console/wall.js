/** @import { Display } from './types.js' */
import { Card } from './card.js';
import { control, element, KeyedList, part, setText } from './dom.js';
import { poll } from './pacing.js';
import { onChange, store } from './store.js';

/** Cards come in batches, so that a thousand displays neither slow the page nor bury what is under the wall. */
const batch = 24;
let limit = batch;

const filter = control('filter', HTMLInputElement);
const linkFilter = control('link-filter', HTMLSelectElement);
const more = part('more');

/** A reload may make another display of a name, which then needs another card. @param {Display} display */
const identity = (display) => [display.name, display.model, display.bus, display.simulated].join(' ');

const cards = new KeyedList(part('wall'), identity, (display) => new Card(display), part('displays'));

const tallies = ['online', 'offline', 'unknown'].map((link) => element('span', { class: 'state', 'data-state': link }));
part('tally').append(...tallies);

function matchingDisplays() {
  const words = filter.value.toLowerCase().split(/\s+/);
  return [...store.displays.values()].filter(({ name, model, bus, groups, link }) => {
    const description = [name, model, bus, ...groups].join(' ').toLowerCase();
    return ['', link].includes(linkFilter.value) && words.every((word) => description.includes(word));
  });
}

function render() {
  const matching = matchingDisplays();
  cards.show(matching.slice(0, limit));
  part('no-displays').hidden = matching.length > 0;
  more.hidden = matching.length <= limit;
  setText(more, `Show more (${limit} of ${matching.length} shown)`);
  const displays = [...store.displays.values()];
  for (const tally of tallies) {
    const count = displays.filter(({ link }) => link === tally.dataset.state).length;
    tally.hidden = count === 0;
    setText(tally, `${count} ${tally.dataset.state}`);
  }
}

/** @param {string} name */
export function refreshCard(name) {
  const display = store.displays.get(name);
  if (display) cards.rows.get(identity(display))?.refresh();
}

for (const field of [filter, linkFilter]) {
  field.addEventListener('input', () => {
    limit = batch;
    render();
  });
}

more.addEventListener('click', () => {
  const firstNew = limit;
  limit += batch;
  render();
  part('wall').children[firstNew]?.querySelector('button')?.focus();
});

onChange(render);

// No event announces a page turn, a scroll step or a message that arrives behind another.
poll(1500, () => cards.rows.forEach((card) => card.refresh()));
