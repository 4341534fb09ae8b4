import { Broker } from '../integration/support/broker.js';
import { Child, freePort, until } from '../integration/support/process.js';
import { startNodeRed } from './node_red.js';
import { brigs, httpSender, median, mqttSender, now, pause, quantile, report, requestRate, residentMb, scoped, startGateway, startWire, tool } from './rig.js';

const path = '/v1/displays/d1/text';
const topic = 'panelgate/bench/displays/d1/text/set';
const atOnce = `${path}?wait_ms=0`;

async function timesToFirstByte(wire, send) {
  const times = [];
  for (let value = 1000; value < 1200; value++) {
    const from = wire.log.length;
    const sent = send(String(value));
    await wire.shows(from, 'd1', value);
    const frames = wire.log.slice(from).filter(({ what, time }) => what === 'heard' && time > sent);
    times.push(frames[0].time - sent);
    await pause(25);
  }
  return times.slice(50);
}

async function lagOfLastValue(wire, send) {
  const start = now();
  let sent;
  for (let value = 1; value <= 500; value++) {
    await pause(Math.max(0, start + 5 * value - now()));
    sent = send(String(value));
  }
  return (await wire.shows(0, 'd1', 500)).time - sent;
}

/** The same work for each contender: one BRIG at 9600 baud. */
function measure(start) {
  return scoped(async (t) => {
    const wire = await startWire(t, brigs(1));
    const broker = await Broker.start(t);
    const { port, pid } = await start(t, wire, broker);
    const publish = await mqttSender(t, broker.port);
    const lag = await lagOfLastValue(wire, (value) => publish(topic, value));
    const mqtt = await timesToFirstByte(wire, (value) => publish(topic, value));
    const post = await httpSender(t, port);
    const http = await timesToFirstByte(wire, (value) => post(path, value));
    const memory = residentMb(pid);
    const rate = await requestRate(t, port, [atOnce], 10);
    return { lag, mqtt, http, memory, rate, memoryAfter: residentMb(pid) };
  });
}

/** The least that the machine allows: socat copying a socket to the pty, with nothing in between. */
function relayFloor() {
  return scoped(async (t) => {
    const wire = await startWire(t, brigs(1));
    const port = await freePort();
    await new Child(t, 'socat', ['-d', '-d', `TCP-LISTEN:${port},bind=127.0.0.1,nodelay`, `${wire.port},raw`]).prints(/listening/);
    const post = await httpSender(t, port);
    const times = [];
    for (let round = 0; round < 60; round++) {
      const from = wire.log.length;
      const sent = post('/', '');
      times.push((await wire.next(from, ({ what }) => what === 'heard')).time - sent);
      await pause(100);
    }
    return median(times);
  });
}

export async function besidePeers() {
  const ours = await measure(async (t, wire, broker) => {
    const gateway = await startGateway(t, [wire.bus], { mqtt: { url: broker.url } });
    await until(async () => (await gateway.get('/readyz')).status === 200);
    return gateway;
  });
  const theirs = await measure(async (t, wire, broker) => {
    await wire.command('forgive');
    return startNodeRed(t, { serialPort: wire.port, brokerPort: broker.port, path, topic });
  });
  const beast = await scoped(async (t) => {
    const [, port] = await new Child(t, tool('bare_beast'), []).prints(/port (\d+)/, 'stdout');
    return requestRate(t, port, [atOnce], 10);
  });

  const compare = (what, pick) => report(what, { panelgate: pick(ours), 'Node-RED': pick(theirs), ratio: pick(ours) / pick(theirs) });
  compare('last of 500 values shown after, ms', ({ lag }) => lag);
  for (const door of ['mqtt', 'http']) {
    compare(`${door} to first byte, median ms`, (figures) => median(figures[door]));
    compare(`${door} to first byte, 95th percentile ms`, (figures) => quantile(figures[door], 0.95));
  }
  report('a bare relay to first byte, median ms', { socat: await relayFloor() });
  compare('requests a second', ({ rate }) => rate);
  report('requests a second', { 'bare Beast': beast, 'panelgate to it': ours.rate / beast });
  compare('resident MB', ({ memory }) => memory);
  compare('resident MB after the requests', ({ memoryAfter }) => memoryAfter);
}
