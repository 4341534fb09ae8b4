/** @import { Output } from './types.js' */
import { post } from './api.js';
import { button, control, element, KeyedList, part, setText } from './dom.js';
import { outputName, outputState } from './format.js';
import { attempt, notify } from './notices.js';
import { mayControl } from './store.js';

const dialog = control('output', HTMLDialogElement);
const pulseLength = control('pulse-ms', HTMLInputElement);

/** The output that the dialog asks about. */
let subject = { path: '', label: '' };

/**
 * @param {string} display
 * @param {Output} output
 */
function askToSwitch(display, output) {
  subject = { path: `displays/${display}/outputs/${output.output}`, label: `${outputName(output)} of ${display}` };
  setText(part('output-title'), `Switch ${subject.label}?`);
  setText(part('output-effect'), `Whatever is wired to output ${output.output} acts at once.`);
  dialog.showModal();
}

/**
 * @param {{on: boolean, pulse_ms?: number}} command
 * @param {string} outcome
 */
function carryOut(command, outcome) {
  const { path, label } = subject;
  dialog.close();
  attempt(`Switching ${label}`, async () => {
    /** @type {{status: string, warnings: string[]}} */
    const { status, warnings } = await post(path, command);
    notify([`${label}: ${outcome}, ${status}`, ...warnings].join('; '));
  });
}

part('output-on').addEventListener('click', () => carryOut({ on: true }, 'on'));
part('output-off').addEventListener('click', () => carryOut({ on: false }, 'off'));
part('output-pulse').addEventListener('click', () => {
  const ms = pulseLength.valueAsNumber;
  if (pulseLength.reportValidity()) carryOut({ on: true, pulse_ms: ms }, `pulse of ${ms} ms`);
});
part('output-cancel').addEventListener('click', () => dialog.close());

/** @param {string} display */
export function outputList(display) {
  const parent = element('div', { class: 'outputs' });
  return new KeyedList(parent, (/** @type {Output} */ output) => `${output.output} ${output.name}`, (first) => {
    const state = element('span', { class: 'state' });
    const name = element('span', {}, outputName(first));
    const root = button({ 'aria-haspopup': 'dialog' }, () => askToSwitch(display, first), name, ' ', state);
    /** @param {Output} output */
    const update = (output) => {
      root.dataset.state = state.dataset.state = outputState(output);
      setText(state, outputState(output));
      root.disabled = !mayControl();
    };
    return { root, update };
  });
}
