import { store } from './store.js';

/** @param {number} ms */
export const pause = (ms) => new Promise((done) => void setTimeout(done, ms));

/**
 * Repeats `work`, never two at once, while the gateway is there and the tab can be seen.
 * @param {number} restMs
 * @param {() => unknown} work
 */
export async function poll(restMs, work) {
  for (;;) {
    await pause(restMs);
    if (!store.isLive || document.hidden) continue;
    try {
      await work();
    } catch {
      // The next round tries again, and the event stream is what reports a lost gateway.
    }
  }
}

/** A browser opens six connections to a host. The event stream holds one, and commands must find one free. */
const mostAtOnce = 3;
/** @type {Set<() => Promise<void>>} */
const waiting = new Set();
/** @type {Set<() => Promise<void>>} */
const running = new Set();

function startWaiting() {
  for (const job of waiting) {
    if (running.size >= mostAtOnce) return;
    if (running.has(job)) continue;
    waiting.delete(job);
    running.add(job);
    // A refresh that fails is repeated by its poll.
    Promise.allSettled([job(), pause(100)]).then(() => {
      running.delete(job);
      startWaiting();
    });
  }
}

/**
 * Queues a refresh. However often it is asked for, it waits in the queue once.
 * @param {() => Promise<void>} job
 */
export function enqueue(job) {
  waiting.add(job);
  startWaiting();
}
