import assert from 'node:assert/strict';
import { join } from 'node:path';
import { test } from 'node:test';

import { parse } from 'yaml';

import { Gateway } from './support/gateway.js';
import { binary, Child, run, scratchFolder, until } from './support/process.js';
import { Simulator } from './support/simulator.js';

const verify = (t, ...options) => run(t, binary, ['verify', ...options]);
const meter = { name: 'meter', model: 'brig-i001', address: 7 };
const onMeter = (port) => ['--port', port, '--model', 'brig-i001', '--address', '7', '--timeout-ms', '500'];

test('verify finds what an MTL needs, and what it prints makes text, output and key work', async (t) => {
  const display = { name: 'bay1', model: 'mtl646', address: 1, mode: 4 };
  const simulator = await Simulator.start(t, { baud: 19200, displays: [display] }, { quirks: ['key_mode_1', 'small_buffer', 'reply_terminator'] });
  const unit = ['--port', simulator.port, '--baud', '19200', '--timeout-ms', '400', '--model', 'mtl646', '--address', '1', '--mode', '4'];
  const { code, stdout, stderr } = await verify(t, ...unit, '--set', 'name=bay1', '--set', 'graphics=false', '--set', 'native.bars=false', '--unattended');
  assert.equal(code, 1);
  assert.match(stderr, /Checking mtl.reply: 3 of \d+/);
  assert.deepEqual(stdout.match(/^differs +\S+/gm).map((line) => line.split(/ +/)[1]), ['mtl.reply', 'mtl.buffer']);

  const gateway = await Gateway.start(t, parse(stdout.slice(stdout.indexOf('# The configuration to paste'))));
  const lines = ['The first long line', 'and the second one', 'and also a third'];
  await gateway.show('bay1', { lines });
  await simulator.shows('bay1', ...lines);
  assert.equal((await gateway.post('/v1/displays/bay1/outputs/1', 'on')).status, 200);
  await simulator.outputs('bay1', true, false);
  await simulator.command('key bay1 5');
  assert.equal((await gateway.get('/v1/displays/bay1/keys?after=0&wait_ms=30000')).json.keys[0].key, 5);
});

test('verify prints JSON, exits 0 for a plain unit, and replays its capture', async (t) => {
  const simulator = await Simulator.start(t, { displays: [meter] });
  const capture = join(scratchFolder(t), 'capture');
  const live = await verify(t, ...onMeter(simulator.port), '--unattended', '--json', '--capture', capture);
  assert.equal(live.code, 0);
  const { checks } = JSON.parse(live.stdout);
  assert.deepEqual(checks[1], { id: 'brig.link', result: 'holds', advice: '' });
  assert.deepEqual(new Set(checks.map(({ result }) => result)), new Set(['holds', 'skipped']));
  assert.equal(simulator.views.meter.eeprom_writes, 0);

  const replayed = await verify(t, '--replay', capture, '--json');
  assert.deepEqual([replayed.code, replayed.stdout], [0, live.stdout]);
});

test('verify asks its questions, and a no leads to the setting', async (t) => {
  const simulator = await Simulator.start(t, { displays: [meter] }, { quirks: ['rows_show_their_end'] });
  const child = new Child(t, binary, ['verify', ...onMeter(simulator.port)]);
  const questions = () => child.stderr.match(/\[y\]es/g)?.length;
  await until(() => questions() === 1, 'the first question');
  assert.match(child.stderr, /\|ABCDEF\|\n +\|12345\.6\|\n +\|ЖУК {3}\|\nDoes the unit show just this/);
  child.process.stdin.write('perhaps\n N\n');
  await until(() => questions() === 3, 'the second try');
  await simulator.shows('meter', 'ABCDEF', '12345.6', 'ЖУК');
  child.process.stdin.end('yes\n');
  assert.equal((await child.exited).code, 1);
  assert.match(child.stdout, /differs +brig.rows[^]*skipped +brig.power-cut[^]*address: 7, last_separator: true\}/);
});

test('Ctrl-C at a question ends verify with its report', async (t) => {
  const simulator = await Simulator.start(t, { displays: [meter] });
  const child = new Child(t, binary, ['verify', ...onMeter(simulator.port)]);
  await child.prints(/\[y\]es/, 'stderr');
  // A signal that comes just before the read begins is seen only by the next.
  await until(() => {
    child.process.kill('SIGINT');
    return child.stdout.includes('to paste');
  }, 'the report');
  assert.equal((await child.exited).code, 1);
  assert.match(child.stdout, /holds +brig.ram[^]*skipped +brig.settings +the run was interrupted/);
  await simulator.shows('meter');
});

test('verify and simulate exit 2 for bad input, and verify 1 for a missing port', async (t) => {
  const missing = join(scratchFolder(t), 'missing');
  const cases = [
    [['verify'], /name the unit/],
    [['verify', '--port', missing, '--model', 'mtl646', '--set', 'calls=sometimes'], /calls/],
    [['verify', ...onMeter(missing), '--capture', join(missing, 'file')], /cannot write/],
    [['verify', '--replay', '/dev/null'], /a capture begins with/],
    [['simulate', '--display', 'mds100', '--quirk', 'small_buffer'], /no unit on this bus can have the quirk/],
  ];
  for (const [options, cause] of cases) {
    const { code, stderr } = await run(t, binary, options);
    assert.equal(code, 2, options.join(' '));
    assert.match(stderr, cause);
  }
  const { code, stdout } = await verify(t, ...onMeter(missing), '--json');
  assert.equal(code, 1);
  assert.match(JSON.parse(stdout).checks[0].advice, /cannot open/);
});
