import assert from 'node:assert/strict';
import { test } from 'node:test';

import { assertSchema } from './support/contract.js';
import { bay, brokerMetric, impatient, office, press, reload, remoteFor, shows, simulatedBuses, startSite } from './support/mqtt_site.js';
import { until } from './support/process.js';

const meter = { name: 'meter', model: 'brig-i001', address: 7 };

test('every command topic acts, and reports under its request_id', async (t) => {
  const { gateway, remote } = await startSite(t);

  assert.equal((await remote.command('office', 'text', { text: '21.5 °C' })).status, 'shown');
  await shows(gateway, 'office', '21.5 °C');
  await remote.publish('displays/office/text/set', '[ALARM] gas');
  await shows(gateway, 'office', '[ALARM] gas');
  await remote.publish('displays/office/text/set', Buffer.from('5 \xB0C\0\0', 'latin1'), { qos: 0 });
  await shows(gateway, 'office', '5 °C');
  assert.equal((await remote.command('office', 'clear', {})).removed, 1);
  await shows(gateway, 'office');
  assert.equal((await remote.command('office', 'backlight', { percent: 40 })).percent, 40);

  assert.equal((await remote.command('bay1', 'outputs/horn', { on: true })).status, 'confirmed');
  assert.deepEqual((await gateway.simulated('bay1')).outputs, [true, false]);
  await remote.publish('displays/bay1/outputs/2/set', 'ON');
  await remote.publish('displays/bay1/outputs/1/set', '0');
  await until(async () => String((await gateway.simulated('bay1')).outputs) === 'false,true');

  await remote.client.publish('panelgate/groups/all/text/set', { text: 'Stop', request_id: 7, wait_ms: 30_000 });
  for (const name of ['bay1', 'office']) assert.equal((await remote.result(name, (result) => result.request_id === 7)).lines[0], 'Stop');
  await remote.client.publish('panelgate/groups/all/clear/set', '{}');
  for (const name of ['bay1', 'office']) await shows(gateway, name);
});

test('status, info and each state are retained, and events and results are not', async (t) => {
  const { gateway, remote } = await startSite(t, { buses: impatient(simulatedBuses(bay, office)) });
  await remote.command('office', 'text', { text: 'Hello' });
  await remote.command('bay1', 'text', { id: 'ask', text: 'Load?', choices: ['Yes', 'No'] });
  await press(gateway, 'bay1', 2);

  const answer = assertSchema('AnswerEvent', await until(() => remote.json('displays/bay1/answer')[0]));
  assert.deepEqual([answer.id, answer.choice], ['ask', 'No']);
  const key = assertSchema('KeyEvent', await until(() => remote.json('displays/bay1/keys')[0]));
  assert.deepEqual([key.seq, key.key], [1, 2]);

  await gateway.post('/v1/sim/bay1/power', { on: false });
  await until(() => remote.json('displays/bay1/state').at(-1).link === 'offline');
  await until(() => remote.json('displays/office/state').at(-1).lines[0] === 'Hello');
  const retained = await remote.retained();
  assert.deepEqual(Object.keys(retained).sort(), ['displays/bay1/state', 'displays/office/state', 'info', 'status']);
  assert.equal(retained.status, 'online');
  assert.deepEqual(assertSchema('Display', JSON.parse(retained['displays/office/state'])), await gateway.display('office'));
  const info = JSON.parse(retained.info);
  assert.match(info.version, /^\d+\.\d+\.\d+/);
  assert.deepEqual([info.gateway, info.displays.map(({ name, model }) => `${name} ${model}`)], ['edge1', ['bay1 mtl646', 'office mds100']]);
});

test('a bad command gets its problem on the result topic, is counted, and changes nothing', async (t) => {
  const { gateway, remote } = await startSite(t);
  await remote.command('office', 'text', { text: 'Untouched' });
  const cases = [
    ['ofice', 'text', 'Hi', 'unknown_display'],
    ['office', 'txt', 'Hi', 'not_found'],
    ['office', 'text', '{"text": "Hi"', 'invalid_json'],
    ['office', 'text', '{"request_id": "r", "txet": "Hi"}', 'unknown_field', 'r'],
    ['office', 'text', '{"priority": 101, "text": "Hi", "request_id": 5}', 'invalid_field', 5],
    ['office', 'text', 'x'.repeat(3 << 20), 'too_large'],
    ['office', 'outputs/1', 'on', 'not_possible'],
    ['bay1', 'outputs/siren', 'on', 'not_possible'],
    ['bay1', 'outputs/1', 'maybe', 'invalid_field'],
  ];
  for (const [display, action, payload, code, requestId] of cases) {
    const before = remote.json(`displays/${display}/result`).length;
    await remote.publish(`displays/${display}/${action}/set`, payload);
    const problem = await remote.result(display, (_, index) => index === before);
    assert.deepEqual([problem.code, problem.display, problem.request_id], [code, display, requestId]);
  }
  assert.equal(await brokerMetric(gateway, 'rejected_total'), cases.length);
  assert.deepEqual((await gateway.get('/v1/displays/office/messages')).json.messages.map(({ lines }) => lines), [['Untouched']]);
  assert.deepEqual((await gateway.simulated('bay1')).outputs, [false, false]);
});

test('an empty payload is ignored on every command topic', async (t) => {
  const { gateway, remote } = await startSite(t);
  await gateway.show('bay1', 'Stays');
  for (const action of ['text', 'clear', 'backlight', 'outputs/1']) await remote.publish(`displays/bay1/${action}/set`, '', { retain: true });
  await remote.client.publish('panelgate/groups/all/clear/set', '', { retain: true });
  await remote.command('bay1', 'outputs/2', { on: false });
  assert.equal(remote.on('displays/bay1/result').length, 1);
  await shows(gateway, 'bay1', 'Stays');
});

test('a redelivered pulse is answered, and not given twice', async (t) => {
  const { gateway, remote } = await startSite(t);
  const events = await gateway.events();
  const pulse = { pulse_ms: 30, request_id: 'once', deadline_ms: 30_000 };
  await remote.publish('displays/bay1/outputs/horn/set', pulse);
  await remote.publish('displays/bay1/outputs/horn/set', pulse);
  await remote.result('bay1', (_, index) => index === 1);
  await until(async () => (await gateway.display('bay1')).outputs[0].on === false);
  await remote.publish('displays/bay1/outputs/1/set', pulse);
  await remote.result('bay1', (_, index) => index === 2);
  assert.deepEqual(remote.json('displays/bay1/result').map(({ duplicate }) => duplicate), [undefined, true, true]);

  await remote.command('bay1', 'outputs/2', { on: true });
  await until(() => events.some(({ output, on }) => output === 2 && on));
  assert.equal(events.filter(({ output, on }) => output === 1 && on).length, 1);
});

for (const version of ['3.1.1', '5']) {
  test(`the status is offline after SIGTERM and after kill -9, on MQTT ${version}`, async (t) => {
    const { gateway, remote } = await startSite(t, { mqtt: { version } });
    assert.equal((await gateway.child.stop('SIGTERM')).code, 0);
    await remote.status('offline');
    await gateway.launch();
    await remote.status('online');
    await gateway.child.stop('SIGKILL');
    await remote.status('offline');
    assert.equal((await remote.retained()).status, 'offline');
    assert.doesNotMatch(gateway.log, /another gateway/);
  });
}

test('a prefix moves every topic, those of groups too', async (t) => {
  const { gateway, remote } = await startSite(t, { mqtt: { prefix: 'site1/signs' } });
  await remote.client.publish('panelgate/edge1/displays/bay1/text/set', { id: 'stray', text: 'Not ours' });
  await remote.client.publish('panelgate/groups/all/text/set', { id: 'stray', text: 'Not ours' });
  await remote.client.publish('site1/signs/groups/all/text/set', 'Ours');
  await remote.result('bay1', () => true);
  assert.deepEqual((await gateway.get('/v1/displays/bay1/messages')).json.messages.map(({ id }) => id), ['default']);
  assert.deepEqual(remote.client.heard.filter(({ topic }) => !topic.startsWith('site1/signs/') && !topic.endsWith('/set')), []);
});

async function retainsStatesOf(remote, ...names) {
  await until(async () => {
    const retained = await remote.retained();
    assert.deepEqual(JSON.parse(retained.info).displays.map(({ name }) => name).sort(), names);
    assert.deepEqual(Object.keys(retained).sort(), [...names.map((name) => `displays/${name}/state`), 'info', 'status']);
    return true;
  }, `the states of ${names}`);
}

test('a reload that changes the displays keeps the connection, and the retained topics follow', async (t) => {
  const { config, gateway, remote } = await startSite(t);
  await retainsStatesOf(remote, 'bay1', 'office');
  await reload(gateway, { ...config, buses: simulatedBuses(bay, meter) });
  assert.equal((await remote.command('meter', 'text', { text: '12.5' })).status, 'shown');
  assert.equal((await remote.command('office', 'text', { text: 'Gone' })).code, 'unknown_display');
  await retainsStatesOf(remote, 'bay1', 'meter');
  assert.ok(remote.on('status').every(({ text }) => text === 'online'));
});

test('a display that is removed while the gateway is stopped leaves no state behind', async (t) => {
  const { config, gateway, remote } = await startSite(t);
  await retainsStatesOf(remote, 'bay1', 'office');
  gateway.write({ ...config, buses: simulatedBuses(office) });
  await gateway.restart();
  await retainsStatesOf(remote, 'office');
});

test('a reload can change the MQTT settings, rename the gateway, and take MQTT away', async (t) => {
  const { broker, config, gateway, remote } = await startSite(t);
  await remote.command('office', 'text', { text: 'Kept' });
  await reload(gateway, { ...config, mqtt: { url: broker.url, version: 5 }, buses: simulatedBuses(office) });
  await until(() => /offline.*online$/.test(remote.on('status').map(({ text }) => text).join()));
  await retainsStatesOf(remote, 'office');

  const renamed = await remoteFor(broker, 'panelgate/edge2');
  await reload(gateway, { ...config, gateway: 'edge2' });
  await remote.status('offline');
  await renamed.status('online');
  assert.equal((await renamed.command('bay1', 'text', { text: 'New name' })).status, 'shown');

  await reload(gateway, { ...config, mqtt: undefined });
  await renamed.status('offline');
  await shows(gateway, 'office', 'Kept');
  assert.doesNotMatch(gateway.log, /another gateway/);
});
