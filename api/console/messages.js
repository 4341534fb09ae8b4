/** @import { Message } from './types.js' */
import { get, post } from './api.js';
import { button, element, KeyedList, setText } from './dom.js';
import { duration, oneLine } from './format.js';
import { attempt } from './notices.js';
import { mayControl } from './store.js';

/** @param {Message} message */
function summaryOf({ loading, lines = [], draw }) {
  if (loading) return `${loading.loaded} of ${loading.required}, ${loading.state.replaceAll('_', ' ')}`;
  const drawnTexts = draw?.map(({ text = '' }) => text) ?? [];
  return oneLine([...lines, ...drawnTexts]) || (draw ? 'Drawing' : 'No text');
}

/** The messages that one display holds. */
export class MessageList {
  #display;
  #onCleared;
  #list;

  /**
   * @param {string} display
   * @param {HTMLElement} refuge takes the focus from a message that goes
   * @param {() => void} onCleared
   */
  constructor(display, refuge, onCleared) {
    this.#display = display;
    this.#onCleared = onCleared;
    const rows = element('ul', { 'aria-label': 'Messages' });
    this.#list = new KeyedList(rows, (/** @type {Message} */ { id }) => id, ({ id }) => this.#row(id), refuge);
    this.root = element('div', { class: 'messages' }, rows);
  }

  async load() {
    /** @type {{messages: Message[]}} */
    const { messages } = await get(`displays/${this.#display}/messages`);
    this.#list.show(messages);
    this.root.classList.toggle('idle', messages.length === 0);
  }

  /** @param {string} id */
  #row(id) {
    const summary = element('span', { class: 'summary' });
    const facts = element('span', { class: 'facts' });
    const clear = button({ class: 'small', 'aria-label': `Clear ${id}` }, () => this.#clear(id), 'Clear');
    const root = element('li', {}, summary, facts, clear);
    /** @param {Message} message */
    const update = (message) => {
      const left = message.expires_in_s === undefined ? [] : [`${duration(message.expires_in_s)} left`];
      root.dataset.status = message.status;
      setText(summary, summaryOf(message));
      summary.title = summaryOf(message);
      setText(facts, [message.status, id, `priority ${message.priority}`, ...left].join(' · '));
      clear.disabled = !mayControl();
    };
    return { root, update };
  }

  /** @param {string} id */
  async #clear(id) {
    await attempt(`Clearing ${id} on ${this.#display}`, () => post(`displays/${this.#display}/clear`, { id, wait_ms: 0 }));
    this.#onCleared();
  }
}
