import { writeFileSync } from 'node:fs';
import { userInfo } from 'node:os';
import { join } from 'node:path';

import mqtt from 'mqtt';

import { Child, cleanUp, freePort, scratchFolder, until } from './process.js';

/** A real mosquitto on loopback. */
export class Broker {
  /** `settings` are lines of mosquitto.conf for its one listener. */
  static async start(t, settings = ['allow_anonymous true']) {
    const broker = await Broker.prepare(t, settings);
    await broker.launch();
    return broker;
  }

  /** With its port chosen, but not running yet. */
  static async prepare(t, settings = ['allow_anonymous true']) {
    const broker = Object.assign(new Broker(), { t, port: await freePort(), folder: scratchFolder(t) });
    broker.url = `mqtt://127.0.0.1:${broker.port}`;
    broker.file = join(broker.folder, 'mosquitto.conf');
    const common = [`user ${userInfo().username}`, 'max_queued_messages 100000', `listener ${broker.port} 127.0.0.1`];
    const kept = settings.includes('persistence true') ? [`persistence_location ${broker.folder}/`] : [];
    writeFileSync(broker.file, [...common, ...settings, ...kept, ''].join('\n'));
    return broker;
  }

  async launch() {
    this.child = new Child(this.t, 'mosquitto', ['-c', this.file]);
    await this.child.prints(/running/);
  }

  stop(signal) {
    return this.child.stop(signal);
  }

  /** An outside client that collects what it hears under `filters`. `options` go to MQTT.js. */
  async client(filters = [], options = {}) {
    const client = await mqtt.connectAsync(this.url, { reconnectPeriod: 0, ...options }, false);
    cleanUp(this.t, () => client.end(true));
    const heard = [];
    client.on('error', () => {});
    client.on('message', (topic, bytes, { retain, properties }) => heard.push({ topic, bytes, text: String(bytes), retain, properties }));
    if (filters.length > 0) await client.subscribeAsync(filters, { qos: 1 });
    const on = (topic) => heard.filter((message) => message.topic === topic);
    return {
      heard,
      on,
      /** The first message on `topic` that passes `test`. */
      hears: (topic, test = () => true) => until(() => on(topic).find(test), `a message on ${topic} with ${test}`),
      publish: (topic, payload, more = {}) => {
        const isObject = typeof payload === 'object' && !(payload instanceof Uint8Array);
        return client.publishAsync(topic, isObject ? JSON.stringify(payload) : payload, { qos: 1, ...more });
      },
    };
  }
}
