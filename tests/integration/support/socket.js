import { connect } from 'node:net';

import { cleanUp, until } from './process.js';

/** A bare TCP connection to the gateway, for what an HTTP library would refuse to send. */
export async function openSocket(t, port) {
  const socket = connect(port, '127.0.0.1');
  cleanUp(t, () => socket.destroy());
  const client = { socket, heard: '', closed: false };
  socket.setEncoding('utf8').on('data', (text) => (client.heard += text));
  socket.on('close', () => (client.closed = true));
  await new Promise((resolve, reject) => socket.on('connect', resolve).on('error', reject));
  client.hears = (pattern) =>
    until(() => client.heard.match(pattern) || client.closed, `${pattern}`).then(() => {
      if (!pattern.test(client.heard)) throw new Error(`closed without ${pattern}:\n${client.heard}`);
      return client.heard.match(pattern);
    });
  client.closes = () => until(() => client.closed, 'the gateway to close the connection');
  return client;
}

export const head = (...lines) => `${lines.join('\r\n')}\r\n\r\n`;
