import assert from 'node:assert/strict';

import sparkplug from 'sparkplug-payload';

import { until } from './process.js';

const codec = sparkplug.get('spBv1.0');
const plain = (value) => (value?.toNumber ? value.toNumber() : value);

/** An outside host application of the node plant1/edge1, on Eclipse Tahu's codec. */
export class SparkplugHost {
  taken = 0;

  static async start(broker) {
    const filters = ['NBIRTH', 'NDEATH', 'NDATA', 'DBIRTH', 'DDEATH', 'DDATA'].map((type) => `spBv1.0/plant1/${type}/edge1/#`);
    return Object.assign(new SparkplugHost(), { client: await broker.client(filters) });
  }

  /** Each has `what`, such as `DDATA bay1`, and `values` by the metric's name. */
  get messages() {
    return this.client.heard.map((message) => {
      const [, , type, , device] = message.topic.split('/');
      const { seq, timestamp, metrics = [] } = codec.decodePayload(message.bytes);
      const values = Object.fromEntries(metrics.map(({ name, value }) => [name, plain(value)]));
      return { what: device ? `${type} ${device}` : type, type, device, seq: plain(seq), timestamp: plain(timestamp), metrics, values };
    });
  }

  /** The first message like this after the last one that `next` gave. */
  async next(what, values = {}) {
    const fits = (message, at) => at >= this.taken && message.what === what && Object.entries(values).every(([name, value]) => message.values[name] === value);
    this.taken = await until(() => this.messages.findIndex(fits) + 1, `${what} with ${JSON.stringify(values)}`);
    return this.messages[this.taken - 1];
  }

  /** Waits for the node's birth and then its devices', in any order. Returns the node's. */
  async births(...devices) {
    const birth = await this.next('NBIRTH');
    const start = this.taken;
    let end = start;
    for (const device of devices) {
      this.taken = start;
      await this.next(`DBIRTH ${device}`);
      end = Math.max(end, this.taken);
    }
    this.taken = end;
    return birth;
  }

  /** A DCMD, or without a device an NCMD. `metrics` are values by name, Tahu's own metrics, or bytes. */
  command(device, metrics, options = {}) {
    const typed = ([name, value]) => ({ name, value, type: { string: 'String', boolean: 'Boolean', number: 'Int32' }[typeof value] });
    const payload = Buffer.isBuffer(metrics)
      ? metrics
      : codec.encodePayload({ timestamp: Date.now(), metrics: Array.isArray(metrics) ? metrics : Object.entries(metrics).map(typed) });
    return this.client.publish(device ? `spBv1.0/plant1/DCMD/edge1/${device}` : 'spBv1.0/plant1/NCMD/edge1', Buffer.from(payload), { qos: 0, ...options });
  }

  state(online, timestamp) {
    return this.client.publish('spBv1.0/STATE/scada', { online, timestamp }, { retain: true });
  }

  /** What the specification demands of everything that an edge node publishes. */
  assertConforms() {
    let node;
    let seq;
    const declared = new Map();
    for (const message of this.messages) {
      const { what, type, device = '', metrics, values } = message;
      if (type === 'NDEATH') {
        assert.deepEqual([message.seq, Object.keys(values)], [undefined, ['bdSeq']]);
        if (values.bdSeq === node?.values.bdSeq) node = undefined;
        continue;
      }
      if (type === 'NBIRTH') {
        [node, seq] = [message, 0];
        declared.clear();
        assert.equal(values['Node Control/Rebirth'], false);
        assert.equal(metrics.find(({ name }) => name === 'bdSeq').type, 'Int64');
      }
      assert.ok(node, `${what} from a node that is not born`);
      assert.equal(message.seq, seq++ % 256, `the seq of ${what}`);
      assert.ok([message, ...metrics].every(({ timestamp }) => plain(timestamp) > 1e12), `the timestamps of ${what}`);
      if (type.endsWith('BIRTH')) declared.set(device, metrics);
      assert.ok(declared.has(device), `${what} from a device that is not born`);
      for (const metric of metrics) assert.equal(metric.type, declared.get(device).find(({ name }) => name === metric.name)?.type);
      if (type === 'DDEATH') declared.delete(device);
    }
  }
}
