import { expect, test } from 'vitest';
import { failureRecord } from '../../infra/local/events.js';
import { failedUploads, uploadsOf } from '../../lib/aws/events.js';

const eventOf = (object, eventName = 'ObjectCreated:Put') => ({ Records: [{ eventName, s3: { object } }] });

test.each([
  ['inbox/a+b%2Bc+%281%29.json', 'inbox/a b+c (1).json'],
  ['inbox/50%2525.json', 'inbox/50%25.json'],
  ['inbox/a%20b&c=d.json', 'inbox/a b&c=d.json'],
  ['inbox/100%.json', 'inbox/100%.json'],
  ['inbox/%C3%A9/%F0%9F%9A%A7.json', 'inbox/é/🚧.json'],
])('the key %s is decoded exactly once', (key, decoded) => {
  expect(uploadsOf(eventOf({ key }))).toEqual([{ key: decoded }]);
});

test('a version is kept, unless the bucket has none', () => {
  const multipart = eventOf({ key: 'k', versionId: 'v1' }, 'ObjectCreated:CompleteMultipartUpload');
  expect(uploadsOf(multipart)).toEqual([{ key: 'k', version: 'v1' }]);
  for (const versionId of [null, 'null']) expect(uploadsOf(eventOf({ key: 'k', versionId }))).toEqual([{ key: 'k' }]);
});

test.each([
  ["S3's test event", { Service: 'Amazon S3', Event: 's3:TestEvent' }],
  ['a folder marker', eventOf({ key: 'inbox/north/' })],
  ['a deletion', eventOf({ key: 'inbox/a' }, 'ObjectRemoved:Delete')],
  ['null', null],
])('%s announces no upload', (_, event) => {
  expect(uploadsOf(event)).toEqual([]);
});

test("a failure destination's record gives its uploads and the cause", () => {
  const record = failureRecord('id', eventOf({ key: 'inbox/a+b' }), 3, new Error('out of memory'));
  expect(failedUploads(JSON.stringify(record))).toEqual({
    uploads: [{ key: 'inbox/a b' }],
    cause: 'out of memory',
    failedAt: Date.parse(record.timestamp),
  });
  expect(failedUploads('not JSON')).toEqual({ uploads: [] });
});
