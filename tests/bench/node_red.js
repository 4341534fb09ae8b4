import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';

import { Child, freePort, scratchFolder } from '../integration/support/process.js';

/** What a Node-RED user would write: the value as two registers of unit 1, with function 16. */
const encodeValue = `
  const text = String(msg.payload).padEnd(4).slice(0, 4);
  const frame = [1, 16, 0, 6, 0, 2, 4];
  for (const at of [0, 2]) frame.push(text.charCodeAt(at + 1), text.charCodeAt(at));
  let crc = 0xffff;
  for (const byte of frame) {
    crc ^= byte;
    for (let bit = 0; bit < 8; bit++) crc = crc & 1 ? (crc >> 1) ^ 0xa001 : crc >> 1;
  }
  return { payload: Buffer.from([...frame, crc & 255, crc >> 8]) };`;

/** A plain flow: HTTP or MQTT in, a function that builds the frame, and a serial request. HTTP is answered at once. */
export async function startNodeRed(t, { serialPort, brokerPort, path, topic }) {
  const folder = scratchFolder(t);
  const port = await freePort();
  const onTab = (id, type, wires, more) => ({ id, type, z: 'tab', wires: [wires], ...more });
  const flow = [
    { id: 'tab', type: 'tab' },
    { id: 'broker', type: 'mqtt-broker', broker: '127.0.0.1', port: brokerPort, protocolVersion: 4, cleansession: true },
    { id: 'port', type: 'serial-port', serialport: serialPort, serialbaud: 9600, stopbits: 2, bin: 'bin', out: 'count', newline: '8', responsetimeout: 200 },
    onTab('http', 'http in', ['encode', 'reply'], { url: path, method: 'post' }),
    onTab('reply', 'http response', [], { statusCode: 202 }),
    onTab('mqtt', 'mqtt in', ['encode'], { topic, qos: '1', datatype: 'utf8', broker: 'broker' }),
    onTab('encode', 'function', ['serial'], { func: encodeValue, outputs: 1 }),
    onTab('serial', 'serial request', [], { serial: 'port' }),
  ];
  const modules = fileURLToPath(new URL('node_modules', import.meta.url));
  const settings = { uiHost: '127.0.0.1', uiPort: port, flowFile: 'flow.json', telemetry: { enabled: false }, httpAdminRoot: false };
  writeFileSync(join(folder, 'flow.json'), JSON.stringify(flow));
  writeFileSync(join(folder, 'settings.js'), `module.exports = ${JSON.stringify(settings)};`);
  const child = new Child(t, process.execPath, [join(modules, 'node-red/red.js'), '--userDir', folder]);
  await child.prints(/Connected to broker/, 'stdout');
  await child.prints(/serial port .* opened/, 'stdout');
  return { port, pid: child.process.pid };
}
