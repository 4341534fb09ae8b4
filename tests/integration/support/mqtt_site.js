import assert from 'node:assert/strict';

import { Broker } from './broker.js';
import { assertSchema } from './contract.js';
import { Gateway } from './gateway.js';
import { until } from './process.js';

export const bay = { name: 'bay1', model: 'mtl646', address: 1, mode: 4, poll_ms: 20, groups: ['all'], outputs: { 1: { name: 'horn' } } };
export const office = { name: 'office', model: 'mds100', address: '0xF0', min_refresh_ms: 0, groups: ['all'] };

export const simulatedBuses = (...displays) => displays.map((display) => ({ name: `${display.name}-bus`, port: 'sim', displays: [display] }));

/** For a test that waits until a dead display is found out. */
export const impatient = (buses) => buses.map((bus) => ({ ...bus, timeout_ms: 300 }));

/** The gateway edge1 with `bay` and `office`. `more` overrides its keys, and `more.mqtt` adds to the URL. */
export function siteConfig(broker, more = {}) {
  return { gateway: 'edge1', buses: simulatedBuses(bay, office), ...more, mqtt: { url: broker.url, ...more.mqtt } };
}

let lastRequestId = 0;

/** An outside client of one gateway, which hears everything. Its topics are relative to `base`. */
export async function remoteFor(broker, base = 'panelgate/edge1', options = {}) {
  const client = await broker.client(['#'], options);
  const on = (topic) => client.on(`${base}/${topic}`);
  const json = (topic) => on(topic).flatMap(({ text }) => (text ? [JSON.parse(text)] : []));
  const remote = {
    client,
    on,
    json,
    publish: (topic, payload, more) => client.publish(`${base}/${topic}`, payload, more),
    status: (text) => until(() => on('status').at(-1)?.text === text, `${base} to be ${text}`),
    async result(display, test) {
      const result = await until(() => json(`displays/${display}/result`).find(test), `a result from ${display} with ${test}`);
      return assertSchema(result.code ? 'Problem' : result.output ? 'OutputResult' : 'ShowResult', result);
    },
    /** Sends a command with patience enough for a loaded machine, and returns its result. */
    async command(display, action, fields, more) {
      const patience = action.startsWith('outputs') ? { deadline_ms: 30_000 } : { wait_ms: 30_000 };
      const id = `request-${++lastRequestId}`;
      await remote.publish(`displays/${display}/${action}/set`, { ...patience, request_id: id, ...fields }, more);
      return remote.result(display, (result) => result.request_id === id);
    },
    /** Once this is over, the gateway has dealt with all that the broker sent it before. It counts as a refusal. */
    roundTrip: () => remote.command('nowhere', 'outputs/1', { on: false }),
    /** What a client that comes now is given under `base`, by topic. */
    async retained() {
      const marker = `marker/${++lastRequestId}`;
      const newcomer = await broker.client([`${base}/#`, marker], options);
      await newcomer.publish(marker, 'end');
      await newcomer.hears(marker);
      return Object.fromEntries(newcomer.heard.filter(({ retain }) => retain).map(({ topic, text }) => [topic.slice(base.length + 1), text]));
    },
  };
  return remote;
}

/** A broker, a gateway that is online on it, and a client. */
export async function startSite(t, more = {}, { broker, clientOptions } = {}) {
  broker ??= await Broker.start(t);
  const config = siteConfig(broker, more);
  const remote = await remoteFor(broker, `${config.mqtt.prefix ?? 'panelgate'}/${config.gateway}`, clientOptions);
  const gateway = await Gateway.start(t, config);
  await remote.status('online');
  return { broker, config, gateway, remote };
}

export async function reload(gateway, config) {
  const reloads = () => gateway.log.match(/reloaded |reload refused/g) ?? [];
  const before = reloads().length;
  gateway.write(config);
  gateway.child.process.kill('SIGHUP');
  assert.equal(await until(() => reloads()[before], 'the reload'), 'reloaded ', gateway.log);
}

/** Waits until a display on `port: sim` has these first rows, and the rest blank. */
export function shows(gateway, name, ...lines) {
  return until(async () => {
    const seen = (await gateway.simulated(name)).lines.map((line) => line.trimEnd());
    assert.equal(seen.join('\n').trimEnd(), lines.join('\n'));
    return true;
  }, `${name} to show ${JSON.stringify(lines)}`);
}

/** Presses a key and waits until the gateway has it, since a unit holds only one press. */
export async function press(gateway, name, key) {
  await gateway.link(name, 'online');
  const { next } = (await gateway.get(`/v1/displays/${name}/keys`)).json;
  await gateway.post(`/v1/sim/${name}/key`, { key });
  assert.equal((await gateway.get(`/v1/displays/${name}/keys?after=${next}&wait_ms=30000`)).json.keys[0].key, key);
}

export async function brokerMetric(gateway, name, connection = 'mqtt') {
  const { text } = await gateway.get('/metrics');
  return Number(text.match(new RegExp(`^panelgate_mqtt_${name}\\{connection="${connection}"\\} (\\S+)$`, 'm'))[1]);
}

/** Waits for a problem or a warning in /readyz, and returns it. */
export function readinessSays(gateway, pattern) {
  return until(async () => {
    const { problems, warnings } = (await gateway.get('/readyz')).json;
    const found = [...problems, ...warnings].find((line) => pattern.test(line));
    assert.ok(found, JSON.stringify({ problems, warnings }));
    return found;
  }, `/readyz to say ${pattern}`);
}

export const becomesReady = (gateway) => until(async () => (await gateway.get('/readyz')).json.ready, 'readiness');
