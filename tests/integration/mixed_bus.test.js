import assert from 'node:assert/strict';
import { test } from 'node:test';

import { Broker } from './support/broker.js';
import { assertSchema } from './support/contract.js';
import { Gateway } from './support/gateway.js';
import { run } from './support/process.js';
import { Simulator } from './support/simulator.js';

const bus = {
  name: 'gantry',
  displays: [
    { name: 'bay1', model: 'mtl646', address: 1, mode: 4, outputs: { 1: { name: 'horn' } } },
    { name: 'bay2', model: 'mtl647', address: 2, mode: 1 },
    { name: 'office', model: 'mds100', address: '0xF0' },
    { name: 'meter', model: 'brig-i001', address: 7 },
  ],
};

test('two MTLs, an MDS and a BRIG share one pty, over HTTP and MQTT', async (t) => {
  const simulator = await Simulator.start(t, bus);
  const broker = await Broker.start(t);
  const listener = await broker.client(['panelgate/edge1/#']);
  const gateway = await Gateway.start(t, {
    gateway: 'edge1',
    mqtt: { url: broker.url },
    buses: [{ ...bus, port: simulator.port }],
  });
  await listener.hears('panelgate/edge1/status', ({ text }) => text === 'online');
  const publish = (topic, payload) =>
    run(t, 'mosquitto_pub', ['-h', '127.0.0.1', '-p', `${broker.port}`, '-q', '1', '-t', `panelgate/edge1/${topic}`, '-m', payload]);

  for (const [index, { name }] of bus.displays.entries()) {
    const url = `${gateway.url}/v1/displays/${name}/text?wait_ms=30000`;
    const { stdout } = await run(t, 'curl', ['--silent', '--noproxy', '*', url, '-d', `HTTP ${index}`]);
    assert.equal(assertSchema('ShowResult', JSON.parse(stdout)).status, 'shown');
    await simulator.shows(name, `HTTP ${index}`);

    await publish(`displays/${name}/text/set`, JSON.stringify({ text: `MQTT ${index}`, request_id: index, wait_ms: 30_000 }));
    const result = JSON.parse((await listener.hears(`panelgate/edge1/displays/${name}/result`)).text);
    assert.deepEqual([assertSchema('ShowResult', result).status, result.request_id], ['shown', index]);
    await simulator.shows(name, `MQTT ${index}`);
  }

  assert.equal((await gateway.post('/v1/displays/bay1/outputs/horn?deadline_ms=30000', 'on')).status, 200);
  await simulator.outputs('bay1', true, false);
  await publish('displays/bay2/outputs/2/set', '{"on": true, "deadline_ms": 30000}');
  await simulator.outputs('bay2', false, true);

  const waiting = gateway.get('/v1/displays/bay2/keys?after=0&wait_ms=30000');
  await simulator.command('key bay2 3');
  const { keys, next } = (await waiting).json;
  assert.deepEqual([keys.map(({ seq, key }) => [seq, key]), next], [[[1, 3]], 1]);
  const event = JSON.parse((await listener.hears('panelgate/edge1/displays/bay2/keys')).text);
  assert.deepEqual([assertSchema('KeyEvent', event).seq, event.key], [1, 3]);
  assert.deepEqual((await gateway.get('/v1/displays/bay1/keys')).json.keys, []);

  for (const text of ['x><OE2>', '<MC2>', '?B25', '@00?C']) {
    for (const { name } of bus.displays) {
      const { lines } = await gateway.show(name, text);
      assert.equal(lines.join(''), text);
      await simulator.shows(name, ...lines);
    }
  }
  await simulator.outputs('bay1', true, false);
  simulator.assertNoFaults();
});
