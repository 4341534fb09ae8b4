/** @import { Frame } from './types.js' */
import { get } from './api.js';
import { control, element, KeyedList, part, setText } from './dom.js';
import { preciseClock, reasonOf } from './format.js';
import { pause } from './pacing.js';

const refreshMs = 1000;

const dialog = control('trace', HTMLDialogElement);
const filter = control('trace-filter', HTMLInputElement);
const paused = control('trace-paused', HTMLInputElement);
const scroller = part('trace-scroller');

/** @type {Frame[]} */
let frames = [];
/** Counts openings, so that the loop of an earlier one ends. */
let opening = 0;

/** @param {Frame} frame */
function frameRow({ time, direction, size, hex, text, meaning }) {
  const isCut = hex.split(' ').length < size;
  const cells = [preciseClock(time), direction, isCut ? `${hex} … (${size} bytes)` : hex, text, meaning];
  return { root: element('tr', { 'data-direction': direction }, ...cells.map((cell) => element('td', {}, cell))) };
}

/** Frames have no id, and two within a millisecond can be alike. @type {Map<Frame, string>} */
const keys = new Map();
const rows = new KeyedList(part('trace-rows'), (/** @type {Frame} */ frame) => keys.get(frame) ?? '', frameRow);

function render() {
  keys.clear();
  let place = 0;
  for (const [at, frame] of frames.entries()) {
    place = frames[at - 1]?.time === frame.time ? place + 1 : 0;
    keys.set(frame, `${frame.time} ${place} ${frame.hex}`);
  }
  const wanted = filter.value.trim().toLowerCase();
  const isAtEnd = scroller.scrollHeight - scroller.scrollTop - scroller.clientHeight < 40;
  rows.show(frames.filter((frame) => [frame.direction, frame.hex, frame.text, frame.meaning].join(' ').toLowerCase().includes(wanted)));
  if (isAtEnd) scroller.scrollTop = scroller.scrollHeight;
}

/** @param {string} bus */
export async function openTrace(bus) {
  const mine = ++opening;
  frames = [];
  paused.checked = false;
  setText(part('trace-title'), `Trace of ${bus}`);
  render();
  dialog.showModal();
  for (; dialog.open && mine === opening; await pause(refreshMs)) {
    if (paused.checked || document.hidden) continue;
    try {
      const { trace } = await get(`buses/${bus}/trace`);
      if (mine !== opening || paused.checked) continue;
      frames = trace;
      render();
      setText(part('trace-problem'), '');
    } catch (error) {
      setText(part('trace-problem'), `Not live: ${reasonOf(error)}.`);
    }
  }
}

filter.addEventListener('input', render);
part('trace-close').addEventListener('click', () => dialog.close());
