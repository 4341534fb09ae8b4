import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { test } from 'node:test';

import specs from '@asyncapi/specs';
import Ajv from 'ajv';
import { parse } from 'yaml';

import { root } from './support/process.js';

// Redocly's lint leaves the bindings alone, so the specification's own schema is asked as well.
test('asyncapi.yaml follows the AsyncAPI 3.0 schema', () => {
  const schema = structuredClone(specs.schemas['3.0.0']);
  // Ajv has this one built in, and refuses a second copy.
  delete schema.definitions['http://json-schema.org/draft-07/schema'];
  const validate = new Ajv({ strict: false, validateFormats: false }).compile(schema);
  const document = parse(readFileSync(join(root, 'docs/asyncapi.yaml'), 'utf8'));
  assert.ok(validate(document), JSON.stringify(validate.errors));
  assert.equal(validate({ ...document, operations: { broken: { action: 'shout' } } }), false);
});
