import assert from 'node:assert/strict';
import { deflateSync } from 'node:zlib';

import { until } from './process.js';

export const bay1 = { name: 'bay1', model: 'mtl646', address: 1, mode: 4, outputs: { 1: { name: 'horn' } } };
export const office = { name: 'office', model: 'mds100', address: '0xF0', min_refresh_ms: 0 };
export const meter = { name: 'meter', model: 'brig-i001', address: 7 };

/** A configuration with each display on a simulated bus of its own, named after it. */
export const simulated = (...displays) => ({
  buses: displays.map((display) => ({ name: `${display.name}-bus`, port: 'sim', displays: [display] })),
});

export const joined = (lines) => lines.join('\n').trimEnd();

/** Waits until a person in front of a display on `port: sim` reads `text`. */
export function shows(gateway, name, text) {
  return until(async () => {
    assert.equal(joined((await gateway.simulated(name)).lines), text);
    return true;
  }, `${name} to show ${JSON.stringify(text)}`);
}

export async function messageIds(gateway, name) {
  return (await gateway.get(`/v1/displays/${name}/messages`)).json.messages.map(({ id }) => id);
}

export function assertProblem({ status, json, text }, wantedStatus, code, field) {
  assert.deepEqual([status, json?.code], [wantedStatus, code], text);
  if (field !== undefined) assert.equal(json.field, field, text);
}

function crc32(bytes) {
  let crc = ~0;
  for (const byte of bytes) {
    crc ^= byte;
    for (let bit = 0; bit < 8; bit += 1) crc = (crc >>> 1) ^ (crc & 1 ? 0xedb88320 : 0);
  }
  return ~crc >>> 0;
}

function bigEndian(number) {
  const bytes = Buffer.alloc(4);
  bytes.writeUInt32BE(number);
  return bytes;
}

/** A greyscale PNG that is black where `isBlack(x, y)`. */
export function png(width, height, isBlack) {
  const chunk = (type, ...parts) => {
    const body = Buffer.concat([Buffer.from(type), ...parts]);
    return Buffer.concat([bigEndian(body.length - 4), body, bigEndian(crc32(body))]);
  };
  const row = (y) => Buffer.from([0, ...Array.from({ length: width }, (_, x) => (isBlack(x, y) ? 0 : 255))]);
  return Buffer.concat([
    Buffer.from('89504e470d0a1a0a', 'hex'),
    chunk('IHDR', bigEndian(width), bigEndian(height), Buffer.from([8, 0, 0, 0, 0])),
    chunk('IDAT', deflateSync(Buffer.concat(Array.from({ length: height }, (_, y) => row(y))))),
    chunk('IEND'),
  ]);
}
