import { once } from 'node:events';
import { type IncomingMessage, request } from 'node:http';
import { text } from 'node:stream/consumers';
import { FUNCTIONS, type FunctionName } from '../topology.js';

export interface Invocation {
  name: FunctionName;
  event: unknown;
  /** Stays the same when an asynchronous invocation is retried, as on Lambda. */
  requestId: string;
}

/** Where the driver delivers events. */
export interface Invoker {
  /** Resolves to the handler's reply; rejects if it throws, dies or runs out of time. */
  invoke(invocation: Invocation): Promise<unknown>;
  stop(): Promise<void>;
}

/** A container may have to be fetched and started before the function's own time begins. */
const START_UP_SECONDS = 600;

/** Every handler replies with JSON, so anything else is the sandbox reporting its death. */
function parseReply(body: string): { errorMessage?: string } | null {
  try {
    return JSON.parse(body);
  } catch {
    return { errorMessage: body.trim() || 'the function gave no reply' };
  }
}

/** Delivers events over Lambda's Invoke API, as `sam local start-lambda` serves it. */
export class LambdaApi implements Invoker {
  private readonly stopping = new AbortController();

  constructor(private readonly endpoint: string) {}

  async invoke({ name, event }: Invocation): Promise<unknown> {
    const { id, timeoutSeconds } = FUNCTIONS[name];
    const call = request(new URL(`/2015-03-31/functions/${id}/invocations`, this.endpoint), {
      method: 'POST',
      headers: { 'content-type': 'application/json', 'x-amz-invocation-type': 'RequestResponse' },
      agent: false,
      signal: this.stopping.signal,
      timeout: (timeoutSeconds + START_UP_SECONDS) * 1000,
    });
    call.on('timeout', () => call.destroy(new Error(`${this.endpoint} did not answer`)));
    const [response] = (await once(call.end(JSON.stringify(event)), 'response')) as [IncomingMessage];
    const body = await text(response);
    if (response.statusCode !== 200) throw new Error(`${this.endpoint} answered ${response.statusCode}: ${body}`);
    const reply = parseReply(body);
    // A handler that throws still gets a 200, and SAM does not always add the header.
    if (response.headers['x-amz-function-error'] || reply?.errorMessage !== undefined) {
      throw new Error(reply?.errorMessage ?? body);
    }
    return reply;
  }

  async stop(): Promise<void> {
    this.stopping.abort();
  }
}
