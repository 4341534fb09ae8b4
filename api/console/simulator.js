/** @import { Display } from './types.js' */
import { get, post } from './api.js';
import { button, element } from './dom.js';
import { attempt } from './notices.js';
import { mayControl } from './store.js';

/** The reply holds every pixel, and the switch seldom moves from anywhere but here. */
const powerCheckMs = 5000;

/** The keys and the power switch of a simulated display. */
export class SimulatorControls {
  #name;
  #onSwitched;
  #power;
  #keys;
  #isPowered = true;
  #checkedAt = -Infinity;

  /**
   * @param {Display} display
   * @param {() => void} onSwitched
   */
  constructor({ name, capabilities }, onSwitched) {
    this.#name = name;
    this.#onSwitched = onSwitched;
    this.#keys = Array.from({ length: capabilities.keys }, (_, at) => {
      const key = at + 1;
      const press = () => attempt(`Pressing key ${key} of ${name}`, () => post(`sim/${name}/key`, { key }));
      return button({ class: 'key', 'aria-label': `Key ${key}` }, press, String(key));
    });
    this.#power = button({ class: 'switch', role: 'switch' }, () => this.#switchPower(), 'Power');
    const caption = element('span', { class: 'caption', title: 'Simulated' }, 'sim');
    const attributes = { class: 'simulator', role: 'group', 'aria-label': 'Simulator' };
    this.root = element('div', attributes, caption, ...this.#keys, this.#power);
  }

  update() {
    this.#power.setAttribute('aria-checked', String(this.#isPowered));
    for (const control of [...this.#keys, this.#power]) control.disabled = !mayControl();
  }

  async load() {
    const now = performance.now();
    if (now - this.#checkedAt < powerCheckMs) return;
    const { powered } = await get(`sim/${this.#name}`);
    if (this.#checkedAt < now) this.#showPower(powered);
  }

  /** @param {boolean} isPowered */
  #showPower(isPowered) {
    this.#isPowered = isPowered;
    this.#checkedAt = performance.now();
    this.update();
  }

  #switchPower() {
    return attempt(`Switching the power of ${this.#name}`, async () => {
      this.#showPower((await post(`sim/${this.#name}/power`, { on: !this.#isPowered })).powered);
      this.#onSwitched();
    });
  }
}
