import assert from 'node:assert/strict';
import { writeFileSync } from 'node:fs';
import http from 'node:http';
import https from 'node:https';
import { join } from 'node:path';

import { stringify } from 'yaml';

import { assertDocumented, assertSchema } from './contract.js';
import { binary, Child, cleanUp, scratchFolder, until } from './process.js';

/** The real binary. Every response that comes through here is held against openapi.yaml. */
export class Gateway {
  /**
   * `config` is the configuration as an object. It listens on a free port, and timeouts are long enough for a
   * loaded machine, unless it says otherwise. `options` takes `args`, `env`, `wrapper` (a command to run it
   * under), and `headers` and `ca` for every request.
   */
  static async start(t, config, options = {}) {
    const gateway = Object.assign(new Gateway(), { t, options, folder: scratchFolder(t) });
    gateway.file = join(gateway.folder, 'panelgate.yaml');
    gateway.write(config);
    await gateway.launch();
    return gateway;
  }

  write(config) {
    const buses = config.buses.map((bus) => ({ timeout_ms: 1000, ...bus }));
    writeFileSync(this.file, stringify({ ...config, http: { listen: '127.0.0.1:0', ...config.http }, buses }));
  }

  async launch() {
    const { args = [], env, wrapper = [] } = this.options;
    const [command, ...rest] = [...wrapper, binary, 'run', '--config', this.file, ...args];
    this.child = new Child(this.t, command, rest, { env });
    [, this.url] = await this.child.prints(/is listening on (https?:\/\/[^\s"]+)/);
    this.port = Number(new URL(this.url).port);
  }

  async restart(signal = 'SIGTERM') {
    await this.child.stop(signal);
    await this.launch();
  }

  get log() {
    return this.child.stderr;
  }

  open(method, path, headers, onResponse) {
    const client = this.url.startsWith('https') ? https : http;
    const options = { host: '127.0.0.1', port: this.port, method, path, agent: false, ca: this.options.ca };
    return client.request({ ...options, headers: { ...this.options.headers, ...headers } }, onResponse);
  }

  /** An object goes as JSON; a string or a Buffer as it is, with no label unless `headers` gives one. */
  async request(method, path, body, headers = {}) {
    const isObject = typeof body === 'object' && !Buffer.isBuffer(body);
    const label = isObject ? { 'content-type': 'application/json' } : {};
    const response = await new Promise((resolve, reject) => {
      const request = this.open(method, path, { ...label, ...headers }, (reply) => {
        const chunks = [];
        reply.on('data', (chunk) => chunks.push(chunk)).on('error', reject);
        reply.on('end', () => resolve({ status: reply.statusCode, headers: reply.headers, bytes: Buffer.concat(chunks) }));
      });
      request.on('error', reject).end(isObject ? JSON.stringify(body) : body);
    });
    response.type = response.headers['content-type']?.split(';')[0];
    response.text = response.bytes.toString();
    if (response.type?.endsWith('json') && method !== 'HEAD') response.json = JSON.parse(response.text);
    try {
      assertDocumented(method, path, response);
    } catch (error) {
      throw Object.assign(error, { fatal: true });
    }
    return response;
  }

  get(path, headers) {
    return this.request('GET', path, undefined, headers);
  }

  post(path, body, headers) {
    return this.request('POST', path, body, headers);
  }

  /** Posts a message, a string or its fields, and asserts that the display took it. */
  async show(name, message) {
    const fields = typeof message === 'string' ? { text: message } : message;
    const { json } = await this.post(`/v1/displays/${name}/text`, { wait_ms: 30_000, ...fields });
    assert.match(String(json.status), /^(shown|sent)$/, JSON.stringify(json));
    return json;
  }

  async display(name) {
    return (await this.get(`/v1/displays/${name}`)).json;
  }

  link(name, state) {
    return until(async () => (await this.display(name)).link === state, `${name} to be ${state}`);
  }

  /** A display on `port: sim`, as a person in front of it sees it. */
  async simulated(name) {
    return (await this.get(`/v1/sim/${name}`)).json;
  }

  /** Collects server-sent events, each as its data with its `eventId`, until the test ends or `close` is called. */
  async events(headers = {}) {
    const events = [];
    const request = await new Promise((resolve, reject) => {
      const opened = this.open('GET', '/v1/events', headers, (reply) => {
        assert.equal(reply.statusCode, 200);
        let unread = '';
        reply.setEncoding('utf8').on('error', () => {});
        reply.on('data', (text) => {
          const blocks = (unread + text).split('\n\n');
          unread = blocks.pop();
          for (const block of blocks) {
            const data = block.match(/^data: (.*)$/m);
            if (data) events.push({ ...assertSchema('Event', JSON.parse(data[1])), eventId: block.match(/^id: (.*)$/m)?.[1] });
          }
        });
        resolve(opened);
      });
      opened.on('error', reject).end();
    });
    cleanUp(this.t, () => request.destroy());
    return Object.defineProperty(events, 'close', { value: () => request.destroy() });
  }
}
