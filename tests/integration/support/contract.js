import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';

import Ajv from 'ajv/dist/2020.js';
import addFormats from 'ajv-formats';
import { parse } from 'yaml';

import { root } from './process.js';

export const openapi = parse(readFileSync(join(root, 'openapi.yaml'), 'utf8'));

const ajv = addFormats(new Ajv({ strict: false, allErrors: true }));
ajv.addSchema(openapi, 'openapi');

const escaped = (key) => encodeURIComponent(key.replaceAll('~', '~0').replaceAll('/', '~1'));

function assertValid(pointer, value, what) {
  const validate = ajv.getSchema(`openapi${pointer}`);
  assert.ok(validate, `openapi.yaml has no ${pointer}`);
  assert.ok(validate(value), `${what} breaks openapi.yaml: ${ajv.errorsText(validate.errors)}\n${JSON.stringify(value)}`);
}

export function assertSchema(name, value) {
  assertValid(`#/components/schemas/${name}`, value, name);
  return value;
}

function templateFor(path) {
  const fits = (template) => new RegExp(`^${template.replaceAll('.', '\\.').replace(/\{[^}]+\}/g, '[^/]+')}$`).test(path);
  return Object.keys(openapi.paths).find(fits);
}

/** Fails unless openapi.yaml describes this response: its route, status, media type and body. */
export function assertDocumented(method, target, { status, type, json }) {
  const what = `${method} ${target} -> ${status}`;
  const template = templateFor(target.split('?')[0]);
  const verb = method === 'HEAD' ? 'get' : method.toLowerCase();
  const operation = openapi.paths[template]?.[verb];
  if (!operation) {
    if (method === 'OPTIONS' && status === 204) return;
    assert.ok(status >= 400, `${what} is not in openapi.yaml`);
    assertSchema('Problem', json);
    return;
  }
  let pointer = `#/paths/${escaped(template)}/${verb}/responses/${status}`;
  let response = operation.responses[status] ?? operation.responses[`${String(status)[0]}XX`];
  assert.ok(response, `${what} is not a status that openapi.yaml lists`);
  if (!operation.responses[status]) pointer = pointer.replace(/\d\d$/, 'XX');
  if (response.$ref) {
    pointer = response.$ref;
    response = openapi.components.responses[pointer.split('/').pop()];
  }
  const listed = Object.keys(response.content ?? {}).find((key) => key.split(';')[0] === type);
  assert.ok(listed, `${what} is ${type}, which openapi.yaml does not list`);
  if (json !== undefined) assertValid(`${pointer}/content/${escaped(listed)}/schema`, json, what);
}
