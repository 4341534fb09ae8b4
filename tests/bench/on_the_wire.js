import { Broker } from '../integration/support/broker.js';
import { cleanUp, until } from '../integration/support/process.js';
import { brigs, httpSender, median, now, pause, quantile, report, scoped, startGateway, startWire } from './rig.js';

const characterMs = (11 / 9600) * 1000;
const textPath = (name) => `/v1/displays/${name}/text?wait_ms=0`;

async function flood(t, gateway, displays) {
  const post = await httpSender(t, gateway.port);
  let value = 100_000;
  const timer = setInterval(() => {
    value += 1;
    for (const { name } of displays) post(textPath(name), String(value));
  }, 20);
  cleanUp(t, () => clearInterval(timer));
}

/** What the wire carried during `seconds`. Modbus requires 3.5 characters of silence before each frame and reply. */
async function observe(wire, seconds, isDead = () => false) {
  const before = await wire.command('look');
  await pause(seconds * 1000);
  const after = await wire.command('look');
  const span = after.time - before.time;
  const during = wire.log.filter(({ time }) => time > before.time && time < after.time);
  const frames = during.filter(({ what }) => what === 'heard');
  const probing = frames.reduce((sum, frame, at) => sum + (isDead(frame.words[0]) ? (frames[at + 1] ?? after).time - frame.time : 0), 0);
  const screens = {};
  for (const { what, words } of during) if (what === 'shows') screens[words[0]] = (screens[words[0]] ?? 0) + 1;
  const busy = ((after.words[0] - before.words[0]) / 1e6 + frames.length * 7 * characterMs) / span;
  return { busy, probing: probing / span, screens: Object.values(screens), faults: Number(after.words[1]) };
}

export function saturation() {
  return scoped(async (t) => {
    const displays = brigs(12);
    const wire = await startWire(t, displays);
    const gateway = await startGateway(t, [wire.bus]);
    await flood(t, gateway, displays);
    await pause(3000);
    const whole = await observe(wire, 30);
    const total = (screens) => screens.reduce((sum, count) => sum + count);
    report('12 BRIGs flooded for 30 s', {
      'busy %': 100 * whole.busy,
      'screens a second': total(whole.screens) / 30,
      'fewest screens': Math.min(...whole.screens),
      'most screens': Math.max(...whole.screens),
      'protocol faults': whole.faults,
    });

    const post = await httpSender(t, gateway.port);
    const alarms = [];
    for (let round = 0; round < 60; round++) {
      const { name } = displays[round % 12];
      const from = wire.log.length;
      const sent = post(textPath(name), '{"id": "alarm", "text": "GAS", "priority": 90}');
      alarms.push((await wire.shows(from, name, 'GAS')).time - sent);
      await gateway.post(`/v1/displays/${name}/clear`, 'alarm');
      await pause(100 + ((round * 7) % 23));
    }
    report('an alarm among them, ms until shown', { median: median(alarms), longest: Math.max(...alarms) });

    for (const { name } of displays.slice(8)) await wire.command(`off ${name}`);
    for (const { name } of displays.slice(8)) await gateway.link(name, 'offline');
    await pause(10_000);
    const maimed = await observe(wire, 45, (address) => address > 8);
    report('4 of the 12 dead, for 45 s', { 'left to the others %': 100 * (1 - maimed.probing), 'screens a second': total(maimed.screens) / 45 });
  });
}

export function outputUnderFlood() {
  return scoped(async (t) => {
    const meters = brigs(12);
    const wire = await startWire(t, [...meters, { name: 'panel', model: 'mtl646', address: 1, mode: 4 }]);
    const gateway = await startGateway(t, [wire.bus]);
    await flood(t, gateway, meters);
    await pause(3000);
    const times = [];
    for (let round = 0; round < 60; round++) {
      const sent = now();
      await gateway.post('/v1/displays/panel/outputs/1', round % 2 === 0 ? 'on' : 'off');
      times.push(now() - sent);
      await pause(100 + ((round * 7) % 23));
    }
    report('an output beside 12 flooded BRIGs, ms until confirmed', { median: median(times), longest: Math.max(...times) });
  });
}

export function keyLatency() {
  return scoped(async (t) => {
    const wire = await startWire(t, [{ name: 'panel', model: 'mtl646', mode: 4 }]);
    const broker = await Broker.start(t);
    const gateway = await startGateway(t, [wire.bus], { mqtt: { url: broker.url } });
    await until(async () => (await gateway.get('/readyz')).status === 200);
    const { heard } = await broker.client(['panelgate/bench/displays/panel/keys']);
    heard.push = (message) => Array.prototype.push.call(heard, { ...message, time: now() });

    const delays = { http: [], mqtt: [] };
    for (let seq = 0; seq < 150; seq++) {
      const polled = new Promise((resolve) => gateway.open('GET', `/v1/displays/panel/keys?after=${seq}&wait_ms=5000`, {}, (reply) => {
        resolve(now());
        reply.resume();
      }).end());
      await pause(20 + ((seq * 37) % 100));
      const pressed = (await wire.command('key panel 1')).time;
      delays.http.push((await polled) - pressed);
      delays.mqtt.push((await until(() => heard[seq])).time - pressed);
    }
    // A press that just misses one reply's first byte is in the next, 100 ms on, whose four bytes take 4.2 ms.
    for (const [door, times] of Object.entries(delays)) {
      report(`a key press to an ${door} client with poll_ms 100, ms`, { median: median(times), '95th percentile': quantile(times, 0.95), longest: Math.max(...times) });
    }
  });
}

export async function pollCycles() {
  const modes = [0, 1, 2, 3, 4];
  for (let count = 1; count <= 15; count++) {
    await scoped(async (t) => {
      const unit = (mode, at) => ({ name: `m${mode}u${at}`, model: 'mtl646', address: at + 1, mode, poll_ms: 1, refresh_s: 0 });
      const buses = modes.map((mode) => ({ name: `mode${mode}`, port: 'sim', displays: Array.from({ length: count }, (_, at) => unit(mode, at)) }));
      const gateway = await startGateway(t, buses);
      await pause(2500 + 200 * count);
      const cycles = {};
      for (const mode of modes) {
        const { trace } = (await gateway.get(`/v1/buses/mode${mode}/trace`)).json;
        const isPoll = ({ meaning }) => meaning === (count === 1 ? 'MTL 1: ask for keys' : 'MTL 1: call');
        const polls = trace.filter(isPoll).map(({ time }) => Date.parse(time));
        cycles[`mode ${mode}`] = median(polls.slice(1).map((time, at) => time - polls[at]));
      }
      report(`shortest poll cycle of ${count} MTLs, ms`, cycles);
    });
  }
}
