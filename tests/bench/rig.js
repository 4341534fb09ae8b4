import { readFileSync, writeFileSync } from 'node:fs';
import { connect } from 'node:net';
import { once } from 'node:events';
import { dirname, join } from 'node:path';

import { stringify } from 'yaml';

import { Gateway } from '../integration/support/gateway.js';
import { binary, Child, cleanUp, run, scratchFolder, until } from '../integration/support/process.js';

export { setTimeout as pause } from 'node:timers/promises';

/** Milliseconds on the clock that paced_wire reads. */
export const now = () => Number(process.hrtime.bigint()) / 1e6;
export const tool = (name) => join(dirname(binary), 'tests/bench', name);

export function quantile(values, share) {
  const sorted = [...values].sort((a, b) => a - b);
  return sorted[Math.min(sorted.length - 1, Math.floor(share * sorted.length))];
}
export const median = (values) => quantile(values, 0.5);

export function report(what, figures) {
  const rounded = (value) => (typeof value === 'number' ? Number(value.toPrecision(3)) : value);
  console.log(`${what}: ${Object.entries(figures).map(([name, value]) => `${name} ${rounded(value)}`).join(', ')}`);
}

/** Runs `work` with a stand-in for a test, so that whatever it starts ends with it. */
export async function scoped(work) {
  const endings = [];
  try {
    return await work({ after: (ending) => endings.push(ending) });
  } finally {
    for (const ending of endings) await ending();
  }
}

export const brigs = (count, prefix = 'd') =>
  Array.from({ length: count }, (_, at) => ({ name: `${prefix}${at + 1}`, model: 'brig-i001', address: at + 1 }));

/** A simulated bus whose `log` has each thing that happened on it, with its time. */
export async function startWire(t, displays) {
  const file = join(scratchFolder(t), 'wire.yaml');
  writeFileSync(file, stringify({ buses: [{ name: 'wire', port: 'sim', displays }] }));
  const child = new Child(t, tool('paced_wire'), [file]);
  const log = [];
  let unread = '';
  child.process.stdout.on('data', (text) => {
    const lines = (unread + text).split('\n');
    unread = lines.pop();
    for (const [time, what, ...words] of lines.map((line) => line.split(' '))) log.push({ time: time / 1e6, what, words });
  });
  const next = (from, test) => until(() => log.slice(from).find(test), `${test} on the wire`, 30_000);
  const command = (line) => {
    child.process.stdin.write(`${line}\n`);
    return next(log.length, ({ what }) => what === 'done');
  };
  const shows = (from, name, text) => next(from, ({ what, words }) => what === 'shows' && words[0] === name && words[1].startsWith(`${text}|`));
  const [port] = (await next(0, () => true)).words;
  return { port, log, next, command, shows, bus: { name: 'wire', port, displays } };
}

/** With storage on and the default timeout, as it would be deployed. */
export async function startGateway(t, buses, more = {}) {
  const defaults = buses.map((bus) => ({ timeout_ms: 200, ...bus }));
  const gateway = await Gateway.start(t, { gateway: 'bench', state_dir: 'state', buses: defaults, ...more });
  gateway.pid = gateway.child.process.pid;
  await until(async () => (await gateway.get('/v1/displays')).json.displays.every(({ link }) => link !== 'unknown'));
  return gateway;
}

async function openSocket(t, port) {
  const socket = connect({ host: '127.0.0.1', port, noDelay: true });
  cleanUp(t, () => socket.destroy());
  await once(socket, 'connect');
  return socket.on('error', () => {}).resume();
}

// The two senders write bytes that are ready, so that no client library's time is in the figures.

/** Returns a function that posts a body on one open connection, and gives the time that it left. */
export async function httpSender(t, port) {
  const socket = await openSocket(t, port);
  return (path, body) => {
    const head = `POST ${path} HTTP/1.1\r\nHost: 127.0.0.1\r\nContent-Type: text/plain\r\nContent-Length: ${body.length}\r\n\r\n`;
    const bytes = Buffer.from(head + body);
    const time = now();
    socket.write(bytes);
    return time;
  };
}

/** As httpSender, for short MQTT 3.1.1 publications at QoS 0. */
export async function mqttSender(t, port) {
  const socket = await openSocket(t, port);
  const counted = (text) => Buffer.concat([Buffer.from([0, text.length]), Buffer.from(text)]);
  const packet = (type, ...parts) => Buffer.concat([Buffer.from([type, Buffer.concat(parts).length]), ...parts]);
  socket.write(packet(0x10, counted('MQTT'), Buffer.from([4, 2, 0, 0]), counted('')));
  await once(socket, 'data');
  return (topic, payload) => {
    const bytes = packet(0x30, counted(topic), Buffer.from(payload));
    const time = now();
    socket.write(bytes);
    return time;
  };
}

/** Requests a second from wrk, on 32 connections. Each request is a new value, for the next of `paths`. */
export async function requestRate(t, port, paths, seconds) {
  const script = join(scratchFolder(t), 'values.lua');
  writeFileSync(
    script,
    `local paths = {${paths.map((path) => `"${path}"`)}}
     local requests = {}
     local count = 0
     init = function()
       for at = 1, 7 * #paths do
         requests[at] = wrk.format("POST", paths[at % #paths + 1], {["Content-Type"] = "text/plain"}, tostring(100 + at))
       end
     end
     request = function() count = count + 1; return requests[count % #requests + 1] end`,
  );
  const wrk = ['-t1', '-c32', `-d${seconds}s`, '-s', script, `http://127.0.0.1:${port}`];
  const { stdout } = await run(t, 'wrk', wrk, { timeout: (seconds + 30) * 1000 });
  if (/Non-2xx|Socket errors/.test(stdout)) throw new Error(stdout);
  return Number(stdout.match(/Requests\/sec:\s+([\d.]+)/)[1]);
}

export const residentMb = (pid) => readFileSync(`/proc/${pid}/status`, 'utf8').match(/VmRSS:\s+(\d+)/)[1] / 1024;

/** User and system time of all its threads. */
export function cpuSeconds(pid) {
  const fields = readFileSync(`/proc/${pid}/stat`, 'utf8').split(') ')[1].split(' ');
  return (Number(fields[11]) + Number(fields[12])) / 100;
}
