import { join } from 'node:path';
import { expect, test } from 'vitest';
import { defaultFolder } from '../../cli/bucket/folder.js';

test.each([
  ['north/may.csv', ['north', 'may.csv']],
  ['../../a', ['_', '_', 'a']],
  ['/etc/a', ['etc', 'a']],
  ['..\\a:\u001b', ['.._a__']],
])('the files of %j stay under picket-results', (name, parts) => {
  expect(defaultFolder(name)).toBe(join('picket-results', ...parts));
});
