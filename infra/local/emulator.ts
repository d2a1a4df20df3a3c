import { once } from 'node:events';
import { createServer, type IncomingMessage, type Server, type ServerResponse } from 'node:http';
import { type AddressInfo, isIPv6 } from 'node:net';
import { buildApp } from 'fauxqs';

interface Refusal {
  status: number;
  code: string;
  message: string;
}

/** The emulator would take a PUT to any of these for an upload, and overwrite the object with the request's XML. */
const UNSUPPORTED_SUBRESOURCES = [
  'acl',
  'tagging',
  'retention',
  'legal-hold',
  'versioning',
  'versions',
  'policy',
  'cors',
];

function hostnameOf(host: string): string {
  return URL.canParse(`http://${host}`) ? new URL(`http://${host}`).hostname : '';
}

/**
 * Why a request may not reach the emulator, if it may not. The emulator checks no signatures, so a web page must be
 * kept out: a cross-origin request betrays itself by `Origin` or `Sec-Fetch-Site`, and a rebound DNS name by `Host`.
 */
function refusal(request: IncomingMessage, hostnames: readonly string[]): Refusal | undefined {
  const { host = '', origin, 'sec-fetch-site': site } = request.headers;
  if (!hostnames.includes(hostnameOf(host))) {
    const message = `The local cloud answers only to ${hostnames.join(', ')}. Use path-style requests to one of these.`;
    return { status: 403, code: 'AccessDenied', message };
  }
  if ((origin !== undefined && origin !== `http://${host}`) || site === 'cross-site' || site === 'same-site') {
    return { status: 403, code: 'AccessDenied', message: 'The local cloud refuses requests from other web origins.' };
  }
  const query = new URLSearchParams(request.url?.split('?')[1]);
  const subresource = UNSUPPORTED_SUBRESOURCES.find((name) => query.has(name));
  if (subresource !== undefined) {
    return { status: 501, code: 'NotImplemented', message: `The local cloud does not support "${subresource}".` };
  }
  return undefined;
}

export interface EmulatorOptions {
  region: string;
  /** 0 or absent picks a free one. */
  port?: number;
  /** One more address to listen on, beside 127.0.0.1, for containers. */
  listen?: string;
}

export interface Emulator {
  endpoint: string;
  stop(): Promise<void>;
}

const LOOPBACK = '127.0.0.1';
/** Docker Desktop forwards its name for the host to loopback. No public DNS can answer for it. */
const HOSTNAMES = [LOOPBACK, 'localhost', 'host.docker.internal'];
/** Above the upload limit, so that the pipeline refuses a large file by name rather than the emulator with a 413. */
const MAX_BODY_BYTES = 2 ** 30;

/** Removes two guesses that fauxqs makes from headers. */
function normalise(request: IncomingMessage): void {
  // A dotted host name would be read as a bucket.
  request.headers.host = `${LOOPBACK}:${request.socket.localPort}`;
  // An upload from curl, which says it is a form, would be parsed as one.
  const type = request.headers['content-type'];
  if (request.method === 'PUT' && (type === undefined || type.includes('x-www-form-urlencoded'))) {
    request.headers['content-type'] = 'application/octet-stream';
  }
}

async function close(server: Server): Promise<void> {
  const closed = new Promise((resolve) => server.close(resolve));
  server.closeAllConnections();
  await closed;
}

/** S3 and SQS in memory. Import the built bundle, not this file: fauxqs is patched as it is bundled. */
export async function startEmulator({ region, port = 0, listen }: EmulatorOptions): Promise<Emulator> {
  const app = buildApp({ logger: false, defaultRegion: region });
  app.addContentTypeParser('*', { parseAs: 'buffer', bodyLimit: MAX_BODY_BYTES }, (_, body, done) => done(null, body));
  await app.ready();

  const extra = listen === undefined || listen === LOOPBACK ? [] : [listen];
  const hostnames = [...HOSTNAMES, ...extra.map((address) => (isIPv6(address) ? `[${address}]` : address))];
  const serve = (request: IncomingMessage, response: ServerResponse): void => {
    const refused = refusal(request, hostnames);
    if (refused) {
      response.writeHead(refused.status, { 'content-type': 'application/xml' });
      response.end(`<Error><Code>${refused.code}</Code><Message>${refused.message}</Message></Error>\n`);
      return;
    }
    normalise(request);
    app.routing(request, response);
  };

  const servers: Server[] = [];
  const stop = async (): Promise<void> => {
    await Promise.all(servers.map(close));
    await app.close();
  };
  try {
    for (const address of [LOOPBACK, ...extra]) {
      // A worker deep in a search cannot notice that an idle connection was closed, so none is.
      const server = createServer({ keepAliveTimeout: 0, requestTimeout: 0 }, serve).listen(port, address);
      await once(server, 'listening');
      servers.push(server);
      port = (server.address() as AddressInfo).port;
    }
  } catch (error) {
    await stop();
    throw error;
  }
  return { endpoint: `http://${LOOPBACK}:${port}`, stop };
}
