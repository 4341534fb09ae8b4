import { button, element, part } from './dom.js';
import { reasonOf } from './format.js';

const notices = part('notices');
const goodNewsMs = 5000;

/**
 * A failure stays until it is dismissed or replaced.
 * @param {string} text
 * @param {'good' | 'bad'} tone
 */
export function notify(text, tone = 'good') {
  const notice = element('p', { class: `notice ${tone}` }, element('span', {}, text));
  if (tone === 'bad') notice.append(button({ class: 'small' }, () => notice.remove(), 'Dismiss'));
  else setTimeout(() => notice.remove(), goodNewsMs);
  notices.replaceChildren(notice);
}

/**
 * @param {string} what such as "Clearing bay1"
 * @param {() => Promise<unknown>} action
 */
export async function attempt(what, action) {
  try {
    await action();
  } catch (error) {
    notify(`${what}: ${reasonOf(error)}`, 'bad');
  }
}
