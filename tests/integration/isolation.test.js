import assert from 'node:assert/strict';
import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { test } from 'node:test';

import { Broker } from './support/broker.js';
import { systemFaults } from './support/faults.js';
import { assertProblem, bay1, messageIds, meter, office, png, shows, simulated } from './support/fixtures.js';
import { Gateway } from './support/gateway.js';
import { becomesReady, readinessSays, remoteFor, siteConfig } from './support/mqtt_site.js';
import { Child, freePort, scratchFolder, until } from './support/process.js';
import { Simulator } from './support/simulator.js';

const post = { name: 'post', model: 'brig-i001-o' };
const loading = (loaded) => ({ loading: { required: 100, loaded, state: 'ready' } });
const assertStopsCleanly = async (gateway) => assert.deepEqual(await gateway.child.stop(), { code: 0, signal: null }, gateway.log);

/** One display on a port that can be given faults, and `office` on a healthy bus. */
async function startPair(t, display, env = {}) {
  const bus = { name: 'sick', displays: [display] };
  const simulator = await Simulator.start(t, bus);
  const faults = systemFaults(t, simulator.port);
  const config = { buses: [{ ...bus, port: simulator.port }, ...simulated(office).buses] };
  const gateway = await Gateway.start(t, config, { env: { ...faults.env, ...env } });
  await becomesReady(gateway);
  return { simulator, faults, gateway, config };
}

for (const [display, message] of [[post, loading], [bay1, String]]) {
  test(`a hung adapter under a ${display.model} is that bus's fault, until it is mended`, async (t) => {
    const { faults, gateway } = await startPair(t, display);
    await gateway.show(display.name, message(1));
    faults.begin('adapter');
    await readinessSays(gateway, /^bus sick: .* takes no more bytes/);
    assert.equal((await gateway.get('/healthz')).status, 200);
    await gateway.show('office', 'Unharmed');

    faults.end('adapter');
    await becomesReady(gateway);
    await until(() => gateway.show(display.name, message(2)));
    faults.begin('adapter');
    await readinessSays(gateway, /takes no more bytes/);
    await assertStopsCleanly(gateway);
  });
}

test('a stuck bus shows in /readyz and the metrics, and costs the others no restart', async (t) => {
  const socket = join(scratchFolder(t), 'notify');
  const systemd = new Child(t, 'socat', ['-u', `UNIX-RECV:${socket}`, 'STDOUT']);
  await until(() => existsSync(socket));
  const { simulator, faults, gateway } = await startPair(t, bay1, { NOTIFY_SOCKET: socket, WATCHDOG_USEC: '300000' });
  faults.begin('stuck');
  await readinessSays(gateway, /^bus sick: its thread is stuck/);

  assert.equal((await gateway.get('/healthz')).status, 200);
  const fed = systemd.stdout.length;
  await until(() => systemd.stdout.slice(fed).includes('WATCHDOG=1'));
  const { text } = await gateway.get('/metrics');
  assert.match(text, /^panelgate_bus_stuck\{bus="sick"\} 1$/m);
  assert.match(text, /^panelgate_bus_stuck\{bus="office-bus"\} 0$/m);
  assert.equal((await gateway.display('bay1')).link, 'offline');
  assertProblem(await gateway.post('/v1/displays/bay1/outputs/horn', 'on'), 503, 'offline');
  await gateway.post('/v1/displays/bay1/text', 'Waited');

  faults.end('stuck');
  await simulator.shows('bay1', 'Waited');
  await becomesReady(gateway);
});

test('/healthz fails only once every bus is stuck', async (t) => {
  const { faults, gateway, config } = await startPair(t, bay1);
  gateway.write({ buses: [config.buses[0]] });
  await gateway.post('/v1/reload');
  faults.begin('stuck');
  await until(async () => (await gateway.get('/healthz')).json.code === 'stuck');
  await assertStopsCleanly(gateway);
});

test('an exit destroys nothing that a bus, given up as stuck, could come back to', async (t) => {
  const { faults, gateway } = await startPair(t, bay1);
  const mark = join(faults.env.PANELGATE_FAULTS, 'torn-down');
  faults.begin('stuck');
  await until(async () => (await gateway.post('/v1/displays/bay1/text?wait_ms=200', String(Math.random()))).status === 202);
  await assertStopsCleanly(gateway);
  assert.equal(existsSync(mark), false);

  await new Child(t, 'true', [], { env: faults.env }).exited;
  assert.equal(existsSync(mark), true, 'an ordinary exit leaves the mark');
});

test('an old bus that is slow to stop holds up only its own successor', async (t) => {
  const { faults, gateway, config } = await startPair(t, bay1);
  faults.begin('stuck');
  await until(async () => (await gateway.post('/v1/displays/bay1/text?wait_ms=200', String(Math.random()))).status === 202);
  gateway.write({ buses: [...config.buses.map((bus) => ({ ...bus, retries: 1 })), ...simulated(meter).buses] });
  assert.equal((await gateway.post('/v1/reload')).status, 200);
  await gateway.show('meter', 'NEW');
  await gateway.show('office', 'Restarted');
  assert.match((await gateway.get('/readyz')).json.problems.join(), /^bus sick: not open yet$/);
  faults.end('stuck');
  await gateway.show('bay1', 'Free');
});

test('silent name servers hold up no other bus, no reload and no stop', async (t) => {
  const port = await freePort();
  const far = { name: 'far', displays: [bay1] };
  await Simulator.start(t, far, { listen: `127.0.0.1:${port}` });
  const broker = await Broker.start(t);
  const faults = systemFaults(t);
  faults.begin('names');
  const buses = [{ ...far, port: `tcp://server.test:${port}` }, ...simulated(office).buses];
  const config = { gateway: 'edge1', buses, mqtt: { url: `mqtt://broker.test:${broker.port}` } };
  const gateway = await Gateway.start(t, config, { env: faults.env });
  await readinessSays(gateway, /^bus far: cannot find server.test: the name servers do not answer/);

  gateway.write({ ...config, mqtt: { ...config.mqtt, keepalive_s: 20 } });
  assert.equal((await gateway.post('/v1/reload')).status, 200);
  gateway.write({ ...config, http: { listen: 'gateway.test:0' } });
  gateway.child.process.kill('SIGHUP');
  await gateway.show('office', 'Unharmed');
  await assertStopsCleanly(gateway);

  gateway.write(config);
  await gateway.launch();
  await readinessSays(gateway, /the name servers do not answer/);
  faults.end('names');
  await until(() => gateway.show('bay1', 'Found'));
});

test('a disk that hangs at the start holds up no display, and its messages follow', async (t) => {
  const faults = systemFaults(t);
  const gateway = await Gateway.start(t, { ...simulated(office), state_dir: scratchFolder(t) }, { env: faults.env });
  await gateway.show('office', { id: 'kept', text: 'Kept' });
  await gateway.child.stop();
  faults.begin('disk');
  await gateway.launch();
  assert.match((await gateway.show('office', { id: 'gas', text: 'GAS', priority: 90 })).warnings.join(), /has not answered/);
  await assertStopsCleanly(gateway);

  await gateway.launch();
  await gateway.show('office', { id: 'gas', text: 'GAS', priority: 90 });
  faults.end('disk');
  await becomesReady(gateway);
  assert.deepEqual(await messageIds(gateway, 'office'), ['gas', 'kept']);
});

test('a retained text waits for a slow store, which knows that it is an old one', async (t) => {
  const broker = await Broker.start(t);
  const remote = await remoteFor(broker);
  const faults = systemFaults(t);
  await remote.publish('displays/office/text/set', 'Old', { retain: true });
  const gateway = await Gateway.start(t, siteConfig(broker, { state_dir: scratchFolder(t) }), { env: faults.env });
  await shows(gateway, 'office', 'Old');
  await gateway.show('office', 'Newer');
  await gateway.child.stop();
  await remote.status('offline');

  faults.begin('disk');
  await gateway.launch();
  await remote.status('online');
  await remote.roundTrip();
  faults.end('disk');
  await shows(gateway, 'office', 'Newer');
});

test('a log that nobody reads holds nothing up', async (t) => {
  const gateway = await Gateway.start(t, { ...simulated(bay1), http: { raw: true } }, { args: ['--log-level', 'debug'] });
  gateway.child.process.stderr.pause();
  const wide = Array.from({ length: 400 }, (_, at) => `${'x'.repeat(1000)}${at}: 1`);
  gateway.write({ ...simulated(bay1), ...Object.fromEntries(wide.map((line) => line.split(': '))) });
  // Each refusal logs some 100 KB, and a pipe takes 64.
  for (let count = 0; count < 30; count += 1) assert.equal((await gateway.post('/v1/reload')).status, 422);
  await gateway.show('bay1', 'Unharmed');
  gateway.child.process.stderr.resume();
  await gateway.child.prints(/\d+ lines were lost, since nothing read the log/);
});

test('a whole message has a budget of pixels and of text', async (t) => {
  const gateway = await Gateway.start(t, simulated(bay1));
  const image = (width, height) => ({ type: 'image', data: png(width, height, (x) => x < 100).toString('base64') });
  const [largest, dot] = [image(2048, 2048), image(1, 1)];
  assertProblem(await gateway.post('/v1/displays/bay1/text', { draw: [largest, largest, dot] }), 413, 'too_large', 'draw');
  await gateway.show('bay1', { draw: [largest, largest] });

  const accents = { type: 'text', text: `ab${'\u0301\u0316'.repeat(2047)}cd` };
  const preview = (draw) => gateway.post('/v1/displays/bay1/preview', { draw });
  assert.equal((await preview(Array(8).fill(accents))).status, 200);
  assertProblem(await preview([...Array(8).fill(accents), { type: 'text', text: 'x' }]), 413, 'too_large', 'draw');
  await gateway.show('bay1', 'Next');
  await shows(gateway, 'bay1', 'Next');
});
