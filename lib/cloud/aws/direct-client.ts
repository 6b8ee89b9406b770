import type { Agent, IncomingHttpHeaders, IncomingMessage, RequestOptions } from 'node:http';
import aws4 from 'aws4';
import { AGENT_OPTIONS, CONNECT_MILLISECONDS } from './client-options.ts';
import { collectBody } from './collect-body.ts';
import type { DirectTarget } from './direct-target.ts';

/** `path` is below the target's own, and already encoded. */
type DirectRequest = {
  readonly method: 'GET' | 'POST';
  readonly path: string;
  readonly headers: Readonly<Record<string, string>>;
  readonly body?: string;
};

export type DirectReply = { readonly status: number; readonly headers: IncomingHttpHeaders; readonly body: Uint8Array };

/**
 * One signed attempt at a request, without the SDK, whose clients take longer to load than a cold search takes to
 * compute. Callers use the answers that they expect, and repeat any other request through the SDK, which has the
 * retries, the redirects and the errors.
 */
export class DirectClient {
  readonly #target: DirectTarget;
  readonly #silenceMilliseconds: number;
  readonly #transport: Pick<typeof import('node:http'), 'request'>;
  readonly #agent: Agent;

  constructor(target: DirectTarget, silenceSeconds: number) {
    this.#target = target;
    this.#silenceMilliseconds = silenceSeconds * 1000;
    // An import would run these modules' getters, one of which loads all of `fetch`.
    const transport =
      target.url.protocol === 'http:' ? process.getBuiltinModule('node:http') : process.getBuiltinModule('node:https');
    this.#transport = transport;
    this.#agent = new transport.Agent({ ...AGENT_OPTIONS, keepAlive: true });
  }

  /** Undefined when no whole reply came. The request may have taken effect even so. */
  async send(request: DirectRequest): Promise<DirectReply | undefined> {
    try {
      const incoming = await this.#open(request);
      const declared = incoming.headers['content-length'];
      const body = await (declared ? collectBody(incoming, Number(declared)) : incoming.toArray().then(Buffer.concat));
      return { status: incoming.statusCode ?? 0, headers: incoming.headers, body };
    } catch {
      return undefined;
    }
  }

  #open(request: DirectRequest): Promise<IncomingMessage> {
    return new Promise((resolve, reject) => {
      const outgoing = this.#transport.request(this.#signed(request), resolve).on('error', reject);
      const giveUp = (): void => void outgoing.destroy(new Error('the connection is silent'));
      // The limit in the options holds until the socket is connected, and this one from then on.
      outgoing.setTimeout(this.#silenceMilliseconds).once('timeout', giveUp).end(request.body);
    });
  }

  #signed({ path, ...request }: DirectRequest): RequestOptions {
    const { service, region, url, credentials } = this.#target;
    const signed = aws4.sign({ ...request, service, region, host: url.host, path: url.pathname + path }, credentials);
    return {
      hostname: url.hostname,
      port: url.port,
      method: request.method,
      path: signed.path,
      headers: signed.headers,
      agent: this.#agent,
      timeout: CONNECT_MILLISECONDS,
    };
  }
}
