import { parentPort, workerData } from 'node:worker_threads';
import type { Context } from 'aws-lambda';
import { FUNCTIONS, type FunctionName } from '../topology.js';
import type { Invocation } from './invoker.js';

export type Reply = { value: unknown } | { error: string };

type Handler = (event: never, context: Context) => Promise<unknown>;

// One thread serves any function, so that they share one loaded SDK and one warmed-up solver.
const HANDLERS: Record<FunctionName, () => Promise<{ handler: Handler }>> = {
  ingest: () => import('../../functions/ingest.js'),
  probe: () => import('../../functions/probe.js'),
  aggregate: () => import('../../functions/aggregate.js'),
  sweep: () => import('../../functions/sweep.js'),
};

/** Becomes 1 when searches are to end. A searching thread reads no messages, so this is shared memory. */
const stopFlag: Int32Array = workerData;

async function invoke({ name, event, requestId }: Invocation): Promise<Reply> {
  const deadline = Date.now() + FUNCTIONS[name].timeoutSeconds * 1000;
  const context = {
    functionName: name,
    functionVersion: '$LATEST',
    awsRequestId: requestId,
    memoryLimitInMB: String(FUNCTIONS[name].memoryMb),
    getRemainingTimeInMillis: () => deadline - Date.now(),
    stop: () => Atomics.load(stopFlag, 0) === 1,
  } as unknown as Context;
  try {
    const { handler } = await HANDLERS[name]();
    return { value: await handler(event as never, context) };
  } catch (error) {
    return { error: error instanceof Error ? error.message : String(error) };
  }
}

parentPort?.on('message', async (invocation: Invocation) => parentPort?.postMessage(await invoke(invocation)));
// Load what every run needs while the emulator is still starting.
await HANDLERS.probe();
