import assert from 'node:assert/strict';
import { test } from 'node:test';

import { assertSchema } from './support/contract.js';
import { readinessSays, shows, startSite } from './support/mqtt_site.js';
import { until } from './support/process.js';

const start = (t, more = {}, broker = undefined) =>
  startSite(t, { mqtt: { version: 5 }, ...more }, { broker, clientOptions: { protocolVersion: 5 } });

test('a reply or a problem goes to the response topic too, with the correlation data', async (t) => {
  const { remote } = await start(t);
  for (const [at, fields] of [{ text: 'Hello' }, { txet: 'Hello' }].entries()) {
    const properties = { responseTopic: `replies/${at}`, correlationData: Buffer.from([0, 255, at, 0]) };
    const result = await remote.command('office', 'text', fields, { properties });
    const response = await remote.client.hears(properties.responseTopic);
    assert.deepEqual(JSON.parse(response.text), result);
    for (const message of [response, remote.on('displays/office/result')[at]]) {
      assert.deepEqual(message.properties.correlationData, properties.correlationData);
    }
  }
});

test('a response topic cannot make the gateway send a command or forge its own topics', async (t) => {
  const { remote } = await start(t);
  const topics = ['panelgate/edge2/displays/bay1/outputs/1/set', 'panelgate/edge1/displays/bay1/keys', 'spBv1.0/plant/NDEATH/edge1'];
  for (const responseTopic of topics) await remote.command('office', 'text', { text: 'Hi' }, { properties: { responseTopic } });
  await remote.roundTrip();
  assert.deepEqual(topics.flatMap(remote.client.on), []);
});

test('the content type gives the charset', async (t) => {
  const { gateway, remote } = await start(t);
  await remote.publish('displays/office/text/set', Buffer.from('21 °C', 'utf16le'), { properties: { contentType: 'text/plain; charset=utf-16le' } });
  await shows(gateway, 'office', '21 °C');
});

test('the expiry is the lifetime, unless the message has its own', async (t) => {
  const { gateway, remote } = await start(t);
  const expiring = (seconds) => ({ properties: { messageExpiryInterval: seconds } });
  await remote.command('office', 'text', { id: 'own', text: 'Own', priority: 30, ttl_s: 900 }, expiring(600));
  await remote.command('office', 'text', { id: 'lent', text: 'Lent', priority: 20 }, expiring(600));
  await remote.command('office', 'text', { id: 'lasting', text: 'Lasting', priority: 10 });
  assert.equal((await remote.command('office', 'text', { id: 'brief', text: 'Brief', wait_ms: 0 }, expiring(2))).id, 'brief');
  const messages = await until(async () => {
    const held = (await gateway.get('/v1/displays/office/messages')).json.messages;
    return held.length === 3 && held;
  });
  // The broker takes off the time that it held the message.
  const minutes = Object.fromEntries(messages.map(({ id, ttl_s: ttl }) => [id, ttl && Math.round(ttl / 60)]));
  assert.deepEqual(minutes, { own: 15, lent: 10, lasting: undefined });
  await shows(gateway, 'office', 'Own');
});

test('one publish reaches a group on every gateway, and each with a member reports', async (t) => {
  const first = await start(t);
  const second = await start(t, { gateway: 'edge2' }, first.broker);
  const older = await start(t, { gateway: 'edge3', mqtt: { version: '3.1.1' } }, first.broker);
  const buses = [{ name: 'yard', port: 'sim', displays: [{ name: 'meter', model: 'brig-i001', address: 7 }] }];
  const outsider = await start(t, { gateway: 'edge4', buses }, first.broker);

  const { client } = first.remote;
  await client.publish('panelgate/groups/all/text/set', { text: 'Muster', request_id: 'm', wait_ms: 30_000 }, { properties: { responseTopic: 'replies' } });
  for (const { gateway, remote } of [first, second, older]) {
    for (const name of ['bay1', 'office']) {
      assert.equal((await remote.result(name, ({ request_id: id }) => id === 'm')).status, 'shown');
      await shows(gateway, name, 'Muster');
    }
  }
  await outsider.remote.roundTrip();
  await until(() => client.on('replies').length >= 2);
  const replies = client.on('replies').map(({ text }) => assertSchema('GroupResult', JSON.parse(text)));
  assert.deepEqual(replies.map(({ gateway, results }) => [gateway, results.length]).sort(), [['edge1', 2], ['edge2', 2]]);
  assert.deepEqual(outsider.remote.on('displays/meter/result'), []);
});

test('two gateways with one name both say so, stay connected, and the survivor stays online', async (t) => {
  const first = await start(t);
  const second = await start(t, {}, first.broker);
  for (const { gateway } of [first, second]) {
    await readinessSays(gateway, /another gateway has announced itself as edge1/);
    await gateway.child.prints(/another gateway/);
  }
  const { remote } = first;
  // Each announces itself, and answers the other once.
  await until(() => remote.on('info').length >= 4);
  await second.gateway.child.stop();
  await until(() => remote.on('status').some(({ text }) => text === 'offline'));
  await remote.status('online');
  await remote.roundTrip();
  // One more for the farewell, and one for the will if the farewell was slow.
  assert.ok(remote.on('info').length <= 6);
  assert.equal((await remote.retained()).status, 'online');
  assert.equal(first.gateway.log.match(/connected to/g).length, 1);
});

test('a whole fleet with one name is answered once, so that it falls silent', async (t) => {
  const { gateway, remote } = await start(t);
  const ownAnnouncements = () => remote.json('info').filter(({ version }) => version).length;
  const announceClones = () => Promise.all(Array.from({ length: 50 }, (_, at) => remote.publish('info', { instance: `clone${at}` })));
  // The answer to this comes after, or is, any answer that is still due.
  const provokeAnswer = async () => {
    await remote.roundTrip();
    await remote.publish('status', 'offline', { retain: true });
    await remote.roundTrip();
    await remote.status('online');
    await remote.roundTrip();
  };
  await announceClones();
  await readinessSays(gateway, /another gateway/);
  await provokeAnswer();
  const before = ownAnnouncements();
  const reports = gateway.log.match(/another gateway/g).length;
  await announceClones();
  await provokeAnswer();
  assert.ok(ownAnnouncements() - before <= 2, `${ownAnnouncements() - before} more announcements`);
  assert.equal(gateway.log.match(/another gateway/g).length, reports);
});

test('the status is put right however closely stale wills follow each other', async (t) => {
  const { remote } = await start(t);
  for (let count = 0; count < 3; count++) {
    await remote.publish('status', 'offline', { retain: true });
    await remote.roundTrip();
    await remote.status('online');
  }
  assert.equal((await remote.retained()).status, 'online');
});
