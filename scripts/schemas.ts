import { writeFileSync } from 'node:fs';
import { jsonSchemas } from '../lib/schemas.js';

for (const [name, text] of Object.entries(jsonSchemas())) {
  writeFileSync(new URL(`../schemas/${name}`, import.meta.url), text);
}
