import assert from 'node:assert/strict';
import { appendFileSync, existsSync } from 'node:fs';
import { join } from 'node:path';
import { test } from 'node:test';

import { assertProblem, bay1, messageIds, meter, office, shows, simulated } from './support/fixtures.js';
import { Gateway } from './support/gateway.js';
import { binary, Child, freePort, run, scratchFolder, until } from './support/process.js';
import { Simulator } from './support/simulator.js';
import { head, openSocket } from './support/socket.js';

const reloads = {
  SIGHUP: async (gateway) => {
    const before = gateway.log.length;
    gateway.child.process.kill('SIGHUP');
    return (await until(() => gateway.log.slice(before).match(/reloaded|reload refused/)))[0] === 'reloaded';
  },
  '/v1/reload': async (gateway) => (await gateway.post('/v1/reload')).status === 200,
};

for (const [way, reload] of Object.entries(reloads)) {
  test(`${way} changes only what was edited, and refuses a bad file`, async (t) => {
    const gateway = await Gateway.start(t, simulated(bay1, office));
    const bytesSent = async () => (await gateway.get('/v1/buses')).json.buses[0].bytes_sent;
    await gateway.show('bay1', 'Stays');
    await gateway.show('office', 'Moves');
    await gateway.post('/v1/displays/bay1/outputs/horn?deadline_ms=30000', 'on');
    const sent = await until(bytesSent);
    const waiting = gateway.get('/v1/displays/bay1/keys?wait_ms=60000');

    gateway.write(simulated({ ...bay1, groups: ['new'] }, { ...office, address: '0x11' }, { ...meter, idle_text: 'NEW' }));
    assert.ok(await reload(gateway));
    assert.ok((await bytesSent()) >= sent);
    await shows(gateway, 'office', 'Moves');
    await shows(gateway, 'meter', 'NEW');
    // A bus that had been restarted would have opened this output.
    assert.deepEqual((await gateway.simulated('bay1')).outputs, [true, false]);
    await gateway.post('/v1/sim/bay1/key', '5');
    assert.equal((await waiting).json.keys[0].key, 5);
    assert.equal((await gateway.post('/v1/groups/new/text?id=more&priority=1', 'x')).status, 200);

    gateway.write(simulated(bay1));
    appendFileSync(gateway.file, 'bussses: []\n');
    assert.ok(!(await reload(gateway)));
    await gateway.child.prints(/panelgate\.yaml:\d+: error: .*bussses/);
    await gateway.show('meter', 'OLD');

    gateway.write(simulated(bay1));
    assert.ok(await reload(gateway));
    assertProblem(await gateway.get('/v1/displays/meter'), 404, 'unknown_display');
    assert.deepEqual(await messageIds(gateway, 'bay1'), ['default', 'more']);
  });
}

test('a reload moves the listener, on the same port too, and keeps the old one if the new is taken', async (t) => {
  const gateway = await Gateway.start(t, simulated(office));
  const listenOn = (listen) => {
    gateway.write({ ...simulated(office), http: { listen } });
    return gateway.post('/v1/reload');
  };
  const idle = await openSocket(t, gateway.port);
  idle.socket.write(head('GET /healthz HTTP/1.1', 'Host: localhost'));
  await idle.hears(/"ok"/);
  // Overlaps the present listener, as a change from 127.0.0.1 to 0.0.0.0 would.
  assert.equal((await listenOn(`127.0.0.1:${gateway.port}`)).status, 200);
  // It was let in by an address that may no longer be served.
  await idle.closes();

  const other = await Gateway.start(t, simulated(office));
  const refused = await listenOn(`127.0.0.1:${other.port}`);
  assertProblem(refused, 422, 'invalid_config');
  assert.match(refused.json.detail, /cannot listen on/);

  const port = await freePort();
  assert.equal((await listenOn(`127.0.0.1:${port}`)).status, 200);
  await assert.rejects(gateway.get('/healthz'), { code: 'ECONNREFUSED' });
  gateway.port = port;
  await gateway.show('office', 'Moved');
});

test('SIGTERM ends a pulse, releases the MTL, answers those who wait and exits 0', async (t) => {
  const bus = { name: 'gantry', displays: [bay1] };
  const simulator = await Simulator.start(t, bus);
  const gateway = await Gateway.start(t, { buses: [{ ...bus, port: simulator.port }] });
  const waiting = await openSocket(t, gateway.port);
  waiting.socket.write(head('GET /v1/displays/bay1/keys?wait_ms=60000 HTTP/1.0'));
  await gateway.events();
  await gateway.post('/v1/displays/bay1/outputs/horn', { pulse_ms: 600_000, deadline_ms: 30_000 });
  await simulator.outputs('bay1', true, false);
  assert.deepEqual(await gateway.child.stop(), { code: 0, signal: null });
  await waiting.hears(/^HTTP\/1\.0 200 [^]*"keys":\[\]/);
  await simulator.outputs('bay1', false, false);
  await until(() => simulator.views.bay1.details.connected === 'false');
  simulator.assertNoFaults();
});

test('systemd hears of readiness, the watchdog, a reload and the stop', async (t) => {
  const socket = join(scratchFolder(t), 'notify');
  const systemd = new Child(t, 'socat', ['-u', `UNIX-RECV:${socket}`, 'STDOUT']);
  await until(() => existsSync(socket));
  const gateway = await Gateway.start(t, simulated(office), { env: { NOTIFY_SOCKET: socket, WATCHDOG_USEC: '300000' } });
  await systemd.prints(/^READY=1(WATCHDOG=1){2}/, 'stdout');
  gateway.child.process.kill('SIGHUP');
  await systemd.prints(/RELOADING=1[^]*READY=1/, 'stdout');
  await gateway.child.stop();
  await systemd.prints(/STOPPING=1/, 'stdout');
});

test('a missing port makes the gateway unready but healthy, and health fails once it has gone', async (t) => {
  const buses = [{ name: 'absent', port: join(scratchFolder(t), 'tty'), displays: [office] }];
  const http = { tokens: [{ name: 'ops', token: 'secret', role: 'read' }] };
  const gateway = await Gateway.start(t, { buses, http }, { headers: { authorization: 'Bearer secret' } });
  gateway.write({ buses, http: { ...http, listen: `127.0.0.1:${gateway.port}` } });
  const health = () => run(t, binary, ['health', '--config', gateway.file]);
  await until(async () => /bus absent: .*tty/.test((await gateway.get('/readyz')).json.problems.join()));
  assert.deepEqual(await health(), { code: 0, stdout: 'healthy\n', stderr: '' });

  const twin = await run(t, binary, ['run', '--config', gateway.file]);
  assert.equal(twin.code, 1);
  assert.match(twin.stderr, /cannot listen on 127\.0\.0\.1:\d+: Address already in use/);
  await gateway.child.stop();
  const { code, stdout } = await health();
  assert.equal(code, 1);
  assert.match(stdout, /^unhealthy: /);
});

test('JSON logs are one object a line, whatever clients send', async (t) => {
  const options = { args: ['--log-format', 'json', '--log-level', 'debug'] };
  const gateway = await Gateway.start(t, { ...simulated(bay1), http: { raw: true } }, options);
  await gateway.show('bay1', '"quoted" \\ °');
  await gateway.post('/v1/displays/bay1/raw', '<WT"a"\n\\>');
  await gateway.child.stop();
  const lines = gateway.log.trimEnd().split('\n').map((line) => JSON.parse(line));
  for (const line of lines) assert.deepEqual(Object.keys(line), ['time', 'level', 'message']);
  assert.equal(lines.filter(({ message }) => message === 'display bay1: online').length, 1);
  assert.ok(lines.some(({ message }) => message.includes('raw command')));
});

test('/metrics passes promtool, and follows the displays', async (t) => {
  const config = simulated(bay1, meter);
  config.buses[1].retries = 0;
  const gateway = await Gateway.start(t, config);
  await gateway.show('bay1', 'x');
  await gateway.show('meter', '1');
  await gateway.post('/v1/sim/meter/power', 'off');
  await gateway.link('meter', 'offline');
  const text = await until(async () => (await gateway.get('/metrics')).text.match(/[^]*bus_timeouts_total\{bus="meter-bus"\} [1-9][^]*/)?.[0]);
  assert.match(text, /^panelgate_display_up\{.*"bay1".*\} 1$/m);
  assert.match(text, /^panelgate_display_up\{.*"meter".*\} 0$/m);
  assert.match(text, /^panelgate_screen_latency_seconds_count\{bus="bay1-bus"\} [1-9]/m);
  assert.doesNotMatch(text, /^(?!#|panelgate_|$)/m);
  assert.deepEqual(await run(t, 'promtool', ['check', 'metrics'], { input: text }), { code: 0, stdout: '', stderr: '' });
});
