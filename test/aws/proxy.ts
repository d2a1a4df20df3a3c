import { once } from 'node:events';
import { createServer, request } from 'node:http';
import { buffer } from 'node:stream/consumers';

/** An HTTP server on a free loopback port. */
export async function serve(listener) {
  const server = createServer({ keepAliveTimeout: 0 }, listener).listen(0, '127.0.0.1');
  await once(server, 'listening');
  const stop = async () => {
    server.close().closeAllConnections();
    await once(server, 'close');
  };
  return { endpoint: `http://127.0.0.1:${server.address().port}`, server, stop };
}

/** One request with exactly these headers, which `fetch` would not allow. */
export async function exchange(url, { method = 'GET', headers = {}, body = undefined } = {}) {
  const [reply] = await once(request(url, { method, headers, agent: false }).end(body), 'response');
  return { status: reply.statusCode, headers: reply.headers, body: await buffer(reply) };
}

export function send(response, { status, headers, body }) {
  response.writeHead(status, headers).end(body);
}

/**
 * Stands between the SDK and an emulator, and records each call. Each of `faults` takes over one call:
 * it gets the call, the response to write, and a function that asks the emulator.
 */
export async function startProxy(target, otherwise = async ({ response, forward }) => send(response, await forward())) {
  const calls = [];
  const faults = [];
  const listener = async (incoming, response) => {
    const { method, url, headers } = incoming;
    const call = { method, url, headers, body: await buffer(incoming) };
    calls.push(call);
    const forward = async (body = call.body) => {
      const { expect: _, ...rest } = headers;
      const reply = await exchange(target + url, { method, headers: { ...rest, 'content-length': body.length }, body });
      delete reply.headers.connection;
      return reply;
    };
    await (faults.shift() ?? otherwise)({ call, response, forward });
  };
  const server = await serve((incoming, response) => listener(incoming, response).catch(() => response.destroy()));
  return { ...server, calls, faults };
}

/** In a list of faults, a call that goes through untouched. */
export const pass = undefined;

export const s3Error =
  (status, code, message = code) =>
  ({ response }) =>
    send(response, {
      status,
      headers: { 'content-type': 'application/xml' },
      body: `<Error><Code>${code}</Code><Message>${message}</Message></Error>`,
    });

export const hang = () => {};

/** The call takes effect, and its caller never hears of it. */
export async function loseReply({ response, forward }) {
  await forward();
  response.destroy();
}

/** Sends the first bytes of the reply, then breaks the connection or falls silent. */
export const stopAfter =
  (bytes, how) =>
  async ({ response, forward }) => {
    const { status, headers, body } = await forward();
    response.writeHead(status, headers).write(body.subarray(0, bytes), () => {
      if (how === 'break') setTimeout(() => response.destroy(), 20);
    });
  };
