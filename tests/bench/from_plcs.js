import { once } from 'node:events';
import { readFileSync, statSync, readdirSync } from 'node:fs';
import { connect } from 'node:net';
import { join } from 'node:path';

import { modbusPort, wordsOf } from '../integration/support/plc.js';
import { cleanUp } from '../integration/support/process.js';
import { brigs, cpuSeconds, median, now, pause, quantile, report, scoped, startGateway, startWire } from './rig.js';

const settleMs = 50;

/** Returns a function that writes registers with function 16, and gives the time that they left. */
async function modbusSender(t, port) {
  const socket = connect({ host: '127.0.0.1', port, noDelay: true });
  cleanUp(t, () => socket.destroy());
  await once(socket, 'connect');
  socket.on('error', () => {}).resume();
  return (first, words) => {
    const bytes = Buffer.alloc(13 + 2 * words.length);
    bytes.writeUInt16BE(bytes.length - 6, 4);
    bytes.set([1, 16, first >> 8, first & 0xff, 0, words.length, 2 * words.length], 6);
    words.forEach((word, at) => bytes.writeUInt16BE(word, 13 + 2 * at));
    const time = now();
    socket.write(bytes);
    return time;
  };
}

function writeToWire() {
  return scoped(async (t) => {
    const wire = await startWire(t, brigs(1).map((display) => ({ ...display, poll_ms: 0, refresh_s: 0 })));
    const gateway = await startGateway(t, [wire.bus], { modbus: { listen: '127.0.0.1:0', watchdog_s: 5, settle_ms: settleMs, displays: { d1: 1000 } } });
    const write = await modbusSender(t, await modbusPort(gateway));
    // Or the first write would wait for the blank screen of the start.
    await gateway.post('/v1/displays/d1/clear', {});
    const times = [];
    for (let value = 1000; value < 1200; value++) {
      const from = wire.log.length;
      const sent = write(1020, wordsOf(String(value)));
      await wire.shows(from, 'd1', value);
      times.push(wire.log.slice(from).find(({ what, time }) => what === 'heard' && time > sent).time - sent - settleMs);
      await pause(25);
    }
    report('a register write to its first byte, ms after settling', { median: median(times), '95th percentile': quantile(times, 0.95), longest: Math.max(...times) });
  });
}

function rewriting() {
  return scoped(async (t) => {
    const seconds = 30;
    const wires = [];
    for (let bus = 0; bus < 4; bus++) wires.push(await startWire(t, brigs(16, `b${bus}d`).map((display) => ({ ...display, poll_ms: 0, refresh_s: 0 }))));
    const buses = wires.map(({ bus }, at) => ({ ...bus, name: `wire${at}` }));
    const names = buses.flatMap(({ displays }) => displays.map(({ name }) => name));
    const displays = Object.fromEntries(names.map((name, at) => [name, 1000 + 100 * at]));
    const gateway = await startGateway(t, buses, { modbus: { listen: '127.0.0.1:0', watchdog_s: 5, displays } });
    for (const first of Object.values(displays)) {
      const write = await modbusSender(t, await modbusPort(gateway));
      const block = Object.assign(Array(90).fill(0), [...Array(10).fill(0), ...wordsOf(String(first))]);
      const timer = setInterval(() => write(first + 10, block.with(4, Date.now() & 0xffff)), 100);
      cleanUp(t, () => clearInterval(timer));
    }
    await pause(5000);
    const state = join(gateway.folder, 'state');
    const look = async () => ({
      requests: Number((await gateway.get('/metrics')).text.match(/^panelgate_modbus_requests_total (\S+)$/m)[1]),
      frames: wires.flatMap(({ log }) => log).filter(({ what }) => what === 'heard').length,
      written: Number(readFileSync(`/proc/${gateway.pid}/io`, 'utf8').match(/^write_bytes: (\d+)/m)[1]),
      files: readdirSync(state).map((name) => statSync(join(state, name)).mtimeMs),
      cpu: cpuSeconds(gateway.pid),
    });
    const before = await look();
    await pause(seconds * 1000);
    const after = await look();
    report(`${names.length} clients rewriting their blocks every 100 ms, for ${seconds} s`, {
      requests: after.requests - before.requests,
      'frames on the wires': after.frames - before.frames,
      'bytes to the disk': after.written - before.written,
      'files changed': after.files.filter((time, at) => time !== before.files[at]).length,
      '% of a core': (100 * (after.cpu - before.cpu)) / seconds,
    });
  });
}

export async function fromPlcs() {
  await writeToWire();
  await rewriting();
}
