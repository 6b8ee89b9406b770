import { createServer, type IncomingMessage, type Server, type ServerResponse } from 'node:http';
import { createServer as createTlsServer, type ServerOptions } from 'node:https';
import type { AddressInfo, Socket } from 'node:net';
import { TLSSocket } from 'node:tls';
import { SIGNED_UPLOAD_PATH, type SignedUploads } from '../cloud/embedded/signed-uploads.ts';
import { asEbbError, type EbbError, errorResponse } from '../core/errors.ts';
import { stringifyJson } from '../core/json-output.ts';
import { type HttpHandler, type HttpRequest, MAX_BODY_BYTES } from '../rest/http.ts';
import { bodyTooLarge } from '../rest/read-body.ts';
import { refuseForeignRequest } from './origin-guard.ts';

export type Listener = { readonly url: string; close(): Promise<void> };
type ListenOptions = {
  readonly host: string;
  readonly port: number;
  readonly requiresLogin: boolean;
  readonly tls?: ServerOptions;
  readonly uploads?: SignedUploads;
};

const MAX_HEADER_BYTES = 64 * 1024;
/** Longer than clients keep an idle connection, so that they never send on one that is closing. */
const KEEP_ALIVE_MILLISECONDS = 620_000;

export async function listen(handler: HttpHandler, options: ListenOptions): Promise<Listener> {
  const limits = { maxHeaderSize: MAX_HEADER_BYTES, keepAliveTimeout: KEEP_ALIVE_MILLISECONDS };
  const server = options.tls ? createTlsServer({ ...limits, ...options.tls }) : createServer(limits);
  server.on('request', (incoming, outgoing) => {
    serve(handler, options, incoming, outgoing).catch((thrown) => refuse(incoming, outgoing, asEbbError(thrown)));
  });
  await new Promise<void>((resolve, reject) =>
    server.once('error', reject).listen(options.port, options.host, resolve),
  );
  const { address, family, port } = server.address() as AddressInfo;
  const scheme = options.tls ? 'https' : 'http';
  return { url: `${scheme}://${family === 'IPv6' ? `[${address}]` : address}:${port}`, close: () => close(server) };
}

async function serve(
  handler: HttpHandler,
  options: ListenOptions,
  incoming: IncomingMessage,
  outgoing: ServerResponse,
): Promise<void> {
  refuseForeignRequest(incoming.headers, options.requiresLogin);
  const request = toHttpRequest(incoming);
  if (options.uploads && request.method === 'PUT' && request.path === SIGNED_UPLOAD_PATH) {
    await options.uploads.receive(request.query, incoming.iterator({ destroyOnReturn: false }));
    outgoing.writeHead(200, { 'content-length': 0 }).end();
    return;
  }
  const { status, headers, body } = await handler(request);
  dropUnreadBody(incoming);
  outgoing.writeHead(status, { ...headers, 'content-length': body.length }).end(body);
}

function toHttpRequest(incoming: IncomingMessage): HttpRequest {
  const target = incoming.url ?? '/';
  const queryStart = target.includes('?') ? target.indexOf('?') : target.length;
  return {
    method: incoming.method ?? 'GET',
    path: target.slice(0, queryStart),
    query: new Map(new URLSearchParams(target.slice(queryStart))),
    headers: new Map(Object.entries(incoming.headers).map(([name, value]) => [name, String(value)])),
    body: new Uint8Array(),
    receiveBody: () => receiveBody(incoming),
    // A server on `::` sees IPv4 clients under a prefix that no role mapping would have.
    remoteAddress: incoming.socket.remoteAddress?.replace(/^::ffff:(?=.*\.)/, '') ?? null,
    certificateSubject: verifiedSubject(incoming.socket),
  };
}

/** Node lists a subject's parts by line, in the reverse of the order in which RFC 2253 writes them. */
function verifiedSubject(socket: Socket): string | undefined {
  if (!(socket instanceof TLSSocket) || !socket.authorized) return undefined;
  return socket.getPeerX509Certificate()?.subject?.split('\n').reverse().join(',');
}

/** Many clients read no answer until they have sent their whole body. */
function dropUnreadBody(incoming: IncomingMessage): void {
  incoming.resume();
}

async function receiveBody(incoming: IncomingMessage): Promise<Uint8Array> {
  const declaredSize = Number(incoming.headers['content-length']);
  if (declaredSize > MAX_BODY_BYTES) throw bodyTooLarge();
  // A small body has mostly arrived with its headers, which spares setting up an iterator.
  if (incoming.readableLength === declaredSize) return incoming.read() ?? new Uint8Array();
  const chunks: Buffer[] = [];
  let size = 0;
  for await (const chunk of incoming.iterator({ destroyOnReturn: false }) as AsyncIterable<Buffer>) {
    size += chunk.length;
    if (size > MAX_BODY_BYTES) throw bodyTooLarge();
    chunks.push(chunk);
  }
  return Buffer.concat(chunks, size);
}

function refuse(incoming: IncomingMessage, outgoing: ServerResponse, error: EbbError): void {
  dropUnreadBody(incoming);
  outgoing.writeHead(error.status, { 'content-type': 'application/json', 'x-elastic-product': 'Elasticsearch' });
  outgoing.end(stringifyJson(errorResponse(error)));
}

function close(server: Server): Promise<void> {
  return new Promise((resolve) => {
    server.close(() => resolve());
    server.closeAllConnections();
  });
}
