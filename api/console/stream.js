/** @import { GatewayEvent } from './types.js' */
import { request } from './api.js';

/** Two of the gateway's heartbeats, and a little more. */
const longestSilenceMs = 12_000;

/** Server-sent events through fetch, since an EventSource cannot send a token. */
export class EventStream {
  #lastId = '';

  /**
   * Returns when the gateway ends the stream, and throws when it breaks or falls silent.
   * @param {() => Promise<void>} onOpen events wait until this is done
   * @param {(event: GatewayEvent) => void} onEvent
   */
  async follow(onOpen, onEvent) {
    const connection = new AbortController();
    let watchdog = 0;
    const feedWatchdog = () => {
      clearTimeout(watchdog);
      watchdog = setTimeout(() => connection.abort(new Error('the gateway fell silent')), longestSilenceMs);
    };
    try {
      feedWatchdog();
      const headers = this.#lastId ? { 'Last-Event-ID': this.#lastId } : undefined;
      const { body } = await request('events', { headers, signal: connection.signal });
      if (!body) return;
      await onOpen();
      const reader = body.pipeThrough(new TextDecoderStream()).getReader();
      let unread = '';
      for (;;) {
        feedWatchdog();
        const { value, done } = await reader.read();
        if (done) return;
        const lines = (unread + value).split('\n');
        unread = lines.pop() ?? '';
        for (const line of lines) {
          if (line.startsWith('id: ')) this.#lastId = line.slice('id: '.length);
          if (line.startsWith('data: ')) onEvent(JSON.parse(line.slice('data: '.length)));
        }
      }
    } finally {
      clearTimeout(watchdog);
      connection.abort();
    }
  }
}
