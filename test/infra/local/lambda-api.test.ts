import { text } from 'node:stream/consumers';
import { SendMessageCommand } from '@aws-sdk/client-sqs';
import { expect, onTestFinished, test } from 'vitest';
import { startLocalCloud } from '../../../infra/local/cloud.js';
import { LambdaApi } from '../../../infra/local/invoker.js';
import { sqsClient } from '../../../lib/aws/clients.js';
import { messagesWaiting } from '../../../lib/aws/sqs-queues.js';
import { serve } from '../../aws/proxy.js';

async function lambdaThat(reply) {
  const server = await serve(async (request, response) =>
    reply(response, JSON.parse(await text(request)), request.url),
  );
  onTestFinished(server.stop);
  return new LambdaApi(server.endpoint);
}

test.each([
  ['a thrown error', 200, { 'x-amz-function-error': 'Unhandled' }, '{"errorMessage":"boom"}', 'boom'],
  ['a thrown error without its header', 200, {}, '{"errorType":"Error","errorMessage":"boom"}', 'boom'],
  ['a timeout', 200, {}, 'Task timed out after 3.00 seconds', 'Task timed out after 3.00 seconds'],
  ['a container that died', 200, {}, '', 'no reply'],
  ['an unknown function', 404, {}, '{"Message":"Function not found"}', 'Function not found'],
])('%s is a failure', async (_, status, headers, body, message) => {
  const lambda = await lambdaThat((response) => response.writeHead(status, headers).end(body));
  await expect(lambda.invoke({ name: 'probe', event: {}, requestId: 'id' })).rejects.toThrow(message);
});

test('the driver delivers a message again until it succeeds or has had its tries', async () => {
  const seen = { good: [], flaky: [], bad: [], garbled: [] };
  const swept = [];
  const lambda = await lambdaThat((response, { Records }, path) => {
    if (path === '/2015-03-31/functions/Sweep/invocations') return response.end(`${swept.push(path)}`);
    const [{ body, messageId }] = Records;
    const tries = seen[body].push(messageId);
    const failed = { good: [], flaky: tries === 1 ? [messageId] : [], bad: [messageId], garbled: ['unknown'] }[body];
    response.end(JSON.stringify({ batchItemFailures: failed.map((itemIdentifier) => ({ itemIdentifier })) }));
  });
  const { endpoint, queues, stop } = await startLocalCloud({ invoker: () => lambda, retrySeconds: 0 });
  onTestFinished(stop);
  const sqs = sqsClient({ endpoint, isolated: true });
  for (const MessageBody in seen)
    await sqs.send(new SendMessageCommand({ QueueUrl: queues.events.probe, MessageBody }));
  await expect.poll(() => messagesWaiting(sqs, queues.deadLetters.probe), { timeout: 20_000 }).toBe(2);
  await expect.poll(() => swept.length, { timeout: 20_000 }).toBeGreaterThan(0);
  expect(Object.values(seen).map((ids) => ids.length)).toEqual([1, 2, 3, 3]);
  expect(new Set(seen.bad).size).toBe(1);
});
