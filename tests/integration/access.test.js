import assert from 'node:assert/strict';
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { test } from 'node:test';

import { stringify } from 'yaml';

import { openapi } from './support/contract.js';
import { assertProblem, bay1, messageIds, office, shows, simulated } from './support/fixtures.js';
import { Gateway } from './support/gateway.js';
import { binary, run, scratchFolder, until } from './support/process.js';
import { head, openSocket } from './support/socket.js';

const roles = ['read', 'control', 'admin'];
const tokens = roles.map((role) => ({ name: `${role}-holder`, token: `secret-${role}`, role }));
const as = (role) => ({ authorization: `Bearer secret-${role}` });
const text = '/v1/displays/office/text';
const curl = (t, ...args) => run(t, 'curl', ['--silent', '--show-error', '--noproxy', '*', ...args]);

async function makeCertificate(t, folder) {
  const [cert, key] = [join(folder, 'cert.pem'), join(folder, 'key.pem')];
  const request = 'req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -subj /CN=test -addext subjectAltName=IP:127.0.0.1';
  assert.equal((await run(t, 'openssl', [...request.split(' '), '-out', cert, '-keyout', key])).code, 0);
  return { cert, key };
}

test('every operation needs the role that openapi.yaml gives it', async (t) => {
  const gateway = await Gateway.start(t, { ...simulated(office), http: { tokens, raw: true } });
  for (const [template, item] of Object.entries(openapi.paths)) {
    for (const verb of ['get', 'post'].filter((name) => item[name])) {
      const needed = roles.indexOf((item[verb].security ?? openapi.security)[0]?.bearer?.[0]);
      const path = template.replace(/\{\w+\}/g, 'absent');
      for (const [rank, headers] of [[-1, {}], ...roles.map((role, at) => [at, as(role)])]) {
        // A bad Last-Event-ID makes the one endless route answer.
        const { status } = await gateway.request(verb.toUpperCase(), path, undefined, { ...headers, 'last-event-id': 'x' });
        const refusal = rank >= needed ? undefined : rank < 0 ? 401 : 403;
        assert.equal([401, 403].find((code) => code === status), refusal, `${verb} ${path} as ${roles[rank]}: ${status}`);
      }
    }
  }
  for (const authorization of ['Bearer secret-contro', 'Bearer secret-controls', 'Bearer', 'Basic !', 'secret-control']) {
    assertProblem(await gateway.post(text, 'x', { authorization }), 401, 'unauthorized');
  }
});

test('Basic works after a challenge, and the query token only where it is turned on', async (t) => {
  const gateway = await Gateway.start(t, { ...simulated(office), http: { tokens } }, { args: ['--log-level', 'debug'] });
  const { stdout } = await curl(t, '--anyauth', '--user', 'plc:secret-control', `${gateway.url}${text}?wait_ms=30000`, '-d', 'Basic');
  assert.equal(JSON.parse(stdout).status, 'shown');

  assertProblem(await gateway.post(`${text}?token=secret-control`, 'x'), 401, 'unauthorized');
  gateway.write({ ...simulated(office), http: { tokens, query_token: true } });
  await gateway.post('/v1/reload', '', as('admin'));
  assert.equal((await gateway.post(`${text}?token=secret-control&wait_ms=30000`, 'Query')).json.status, 'shown');

  const replies = [
    await gateway.post(`${text}?token=secret-wrong`, 'x'),
    await gateway.post(`${text}?token=secret-read`, 'x'),
    await gateway.post(`${text}?token=secret-control&bad=1`, 'x'),
    await gateway.get('/metrics', as('read')),
    await gateway.get('/v1/gateway', as('admin')),
  ];
  assert.deepEqual(replies.map(({ status }) => status), [401, 403, 400, 200, 200]);
  await gateway.child.stop();
  assert.match(gateway.log, /an unknown token from 127\.0\.0\.1/);
  assert.doesNotMatch(gateway.log + replies.map((reply) => reply.text).join(), /secret-/);
});

test('a token that is withdrawn stops working, and its event stream ends', async (t) => {
  const gateway = await Gateway.start(t, { ...simulated(office), http: { tokens } }, { headers: as('admin') });
  const stream = await openSocket(t, gateway.port);
  stream.socket.write(head('GET /v1/events HTTP/1.0', 'Authorization: Bearer secret-read'));
  await stream.hears(/retry:/);
  gateway.write({ ...simulated(office), http: { tokens: tokens.slice(1) } });
  await gateway.post('/v1/reload');
  await gateway.show('office', 'private');
  await stream.closes();
  assert.doesNotMatch(stream.heard, /private/);
  assertProblem(await gateway.get('/v1/displays', as('read')), 401, 'unauthorized');
});

test('tokens come from the environment or a file, and the log says who switched an output', async (t) => {
  const file = join(scratchFolder(t), 'token');
  writeFileSync(file, 'secret-file\r\n');
  const holders = [{ name: 'scada', token: '${SCADA_TOKEN}', role: 'control' }, { name: 'plc', token_file: file, role: 'control' }];
  const gateway = await Gateway.start(t, { ...simulated(bay1), http: { tokens: holders } }, { env: { SCADA_TOKEN: 'secret-env' } });
  await gateway.post('/v1/displays/bay1/outputs/horn?deadline_ms=30000', 'on', as('env'));
  await gateway.post('/v1/displays/bay1/outputs/horn?deadline_ms=30000', 'off', as('file'));
  await gateway.child.prints(/bay1: output 1 \(horn\) switched on by scada at 127\.0\.0\.1[^]*switched off by plc at/);
});

test('check refuses a listener off loopback that has no tokens', async (t) => {
  const file = join(scratchFolder(t), 'panelgate.yaml');
  const check = (http) => {
    writeFileSync(file, stringify({ ...simulated(office), http }));
    return run(t, binary, ['check', '--config', file]);
  };
  for (const listen of ['0.0.0.0:8080', '[::]:8080', '192.0.2.1:8080', '127.example.test:8080']) {
    const { code, stderr } = await check({ listen });
    assert.equal(code, 2, listen);
    assert.match(stderr, /add `tokens`, or say `anonymous: true`/);
  }
  for (const http of [{ listen: '0.0.0.0:8080', tokens }, { listen: '0.0.0.0:8080', anonymous: true }, { listen: '[::1]:8080' }]) {
    assert.equal((await check(http)).code, 0, JSON.stringify(http));
  }
});

test('a foreign Origin or Host is refused unless it is listed', async (t) => {
  const http = { allowed_origins: ['https://hmi.example.test'], allowed_hosts: ['proxy.example.test'] };
  const gateway = await Gateway.start(t, { ...simulated(office), http });
  for (const origin of ['https://other.example.test', 'null', 'http://127.0.0.1:1', `${gateway.url}.example.test`]) {
    assertProblem(await gateway.post(text, 'x', { origin }), 403, 'foreign_origin');
  }
  for (const host of ['other.example.test', '127.0.0.1.example.test', 'localhost.example.test:80']) {
    assertProblem(await gateway.post(text, 'x', { host, origin: `http://${host}` }), 403, 'foreign_host');
  }
  assert.deepEqual(await messageIds(gateway, 'office'), []);
  for (const headers of [{ origin: gateway.url }, { host: 'LOCALHOST:8080' }, { host: '[::1]' }, { host: 'proxy.example.test' }]) {
    const response = await gateway.get('/v1/displays', headers);
    assert.deepEqual([response.status, response.headers['access-control-allow-origin']], [200, undefined], JSON.stringify(headers));
  }
  const preflight = await gateway.request('OPTIONS', text, undefined, { origin: http.allowed_origins[0] });
  assert.deepEqual([preflight.status, preflight.headers['access-control-allow-origin']], [204, http.allowed_origins[0]]);
});

test('HTTPS serves requests, streams and health, and takes a renewed certificate at a reload', async (t) => {
  const folder = scratchFolder(t);
  const tls = await makeCertificate(t, folder);
  const gateway = await Gateway.start(t, { ...simulated(office), http: { tls } }, { ca: readFileSync(tls.cert) });
  const events = await gateway.events();
  const plain = await openSocket(t, gateway.port);
  plain.socket.write(`${head(`POST ${text}?id=plain HTTP/1.0`, 'Content-Length: 1')}x`);
  await plain.closes();
  await gateway.show('office', 'Private');
  await until(() => events.some(({ lines }) => lines?.[0] === 'Private'));
  assert.deepEqual(await messageIds(gateway, 'office'), ['default']);
  assert.equal((await run(t, binary, ['health', '--url', gateway.url])).code, 0);

  // OpenSSL 3 takes a close without close_notify for a cut, and fails a client that reads to the end.
  const args = ['s_client', '-quiet', '-connect', `127.0.0.1:${gateway.port}`, '-CAfile', tls.cert];
  const toTheEnd = await run(t, 'openssl', args, { input: head('GET /healthz HTTP/1.0') });
  assert.match(toTheEnd.stdout, /"ok"/);
  assert.equal(toTheEnd.code, 0, toTheEnd.stderr);

  await makeCertificate(t, folder);
  await gateway.post('/v1/reload');
  gateway.options.ca = readFileSync(tls.cert);
  await shows(gateway, 'office', 'Private');

  writeFileSync(tls.key, readFileSync((await makeCertificate(t, scratchFolder(t))).key));
  const refused = await gateway.post('/v1/reload');
  assertProblem(refused, 422, 'invalid_config');
  assert.match(refused.json.detail, /must be the certificate's key/);
  gateway.child.process.kill('SIGHUP');
  await gateway.child.prints(/reload refused[^]*reload refused/);
  await gateway.show('office', 'Still here');
  const checked = await run(t, binary, ['check', '--config', gateway.file]);
  assert.equal(checked.code, 2);
  assert.match(checked.stderr, /must be the certificate's key/);
});
