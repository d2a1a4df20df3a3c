import {
  DeleteMessageCommand,
  GetQueueAttributesCommand,
  ReceiveMessageCommand,
  SendMessageBatchCommand,
  type SQSClient,
} from '@aws-sdk/client-sqs';
import type { DeadLetter, QueueName, Queues } from '../pipeline/ports.js';
import { backOff, MAX_TRIES } from './clients.js';
import { failedUploads } from './events.js';

export interface QueueUrls {
  jobs: Record<QueueName, string>;
  deadLetters: Record<DeadLetter['source'], string>;
}

export interface QueueOptions {
  /** Ends every call under way, and refuses later ones. */
  signal?: AbortSignal;
  /** How long to wait for a dead letter. At 0, SQS asks only some of its servers; an emulator has just one. */
  waitSeconds?: number;
}

const BATCH_MESSAGES = 10;
const BATCH_BYTES = 2 ** 20;
const BATCHES_IN_FLIGHT = 8;

function batchesOf(bodies: string[]): string[][] {
  const batches: string[][] = [];
  let bytes = 0;
  for (const body of bodies) {
    const size = Buffer.byteLength(body);
    const last = batches.at(-1);
    if (last !== undefined && last.length < BATCH_MESSAGES && bytes + size <= BATCH_BYTES) {
      last.push(body);
      bytes += size;
    } else {
      batches.push([body]);
      bytes = size;
    }
  }
  return batches;
}

export async function messagesWaiting(client: SQSClient, QueueUrl: string, abortSignal?: AbortSignal): Promise<number> {
  const command = new GetQueueAttributesCommand({ QueueUrl, AttributeNames: ['ApproximateNumberOfMessages'] });
  const { Attributes } = await client.send(command, { abortSignal });
  return Number(Attributes?.ApproximateNumberOfMessages ?? 0);
}

export class SqsQueues implements Queues {
  constructor(
    private readonly client: SQSClient,
    private readonly urls: QueueUrls,
    private readonly options: QueueOptions = {},
  ) {}

  async send(queue: QueueName, bodies: string[]): Promise<void> {
    const batches = batchesOf(bodies);
    for (let i = 0; i < batches.length; i += BATCHES_IN_FLIGHT) {
      await Promise.all(batches.slice(i, i + BATCHES_IN_FLIGHT).map((batch) => this.sendBatch(queue, batch)));
    }
  }

  waiting(queue: QueueName): Promise<number> {
    return messagesWaiting(this.client, this.urls.jobs[queue], this.options.signal);
  }

  async *deadLetters(): AsyncIterable<DeadLetter> {
    const { signal: abortSignal, waitSeconds = 1 } = this.options;
    for (const source of ['ingest', 'probe', 'aggregate'] as const) {
      const QueueUrl = this.urls.deadLetters[source];
      const receive = { QueueUrl, MaxNumberOfMessages: BATCH_MESSAGES, WaitTimeSeconds: waitSeconds };
      for (;;) {
        const { Messages = [] } = await this.client.send(new ReceiveMessageCommand(receive), { abortSignal });
        if (Messages.length === 0) break;
        for (const { Body: body = '', ReceiptHandle } of Messages) {
          const remove = async (): Promise<void> => {
            await this.client.send(new DeleteMessageCommand({ QueueUrl, ReceiptHandle }), { abortSignal });
          };
          yield source === 'ingest' ? { source, ...failedUploads(body), remove } : { source, body, remove };
        }
      }
    }
  }

  /** SQS answers 200 even when it took only some of a batch. The rest are sent again, and only they. */
  private async sendBatch(queue: QueueName, bodies: string[]): Promise<void> {
    const { signal } = this.options;
    let Entries = bodies.map((MessageBody, i) => ({ Id: String(i), MessageBody }));
    for (let tries = 1; ; tries++) {
      const command = new SendMessageBatchCommand({ QueueUrl: this.urls.jobs[queue], Entries });
      const { Failed = [] } = await this.client.send(command, { abortSignal: signal });
      if (Failed.length === 0) return;
      const fatal = tries === MAX_TRIES ? Failed[0] : Failed.find(({ SenderFault }) => SenderFault);
      if (fatal) throw new Error(`The ${queue} queue refused a message: ${fatal.Code} ${fatal.Message ?? ''}`.trim());
      Entries = Entries.filter(({ Id }) => Failed.some((failure) => failure.Id === Id));
      await backOff(tries, signal);
    }
  }
}
