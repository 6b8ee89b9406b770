const MAX_ATTEMPTS = 5;
export const CONNECT_MILLISECONDS = 2000;
/** The SDK's default of 50 would queue a wide fan-out behind itself. */
const MAX_SOCKETS = 256;
/** AWS closes idle connections while a function is frozen. Kept, each would cost a request one of its attempts. */
const IDLE_SOCKET_MILLISECONDS = 15_000;
export const AGENT_OPTIONS = { maxSockets: MAX_SOCKETS, timeout: IDLE_SOCKET_MILLISECONDS };

export const DEFAULT_SILENCE_SECONDS = 5;
export const S3_SILENCE_SECONDS = 10;
/** A running function sends nothing. Giving up before it must end would start it a second time. */
export const LAMBDA_SILENCE_SECONDS = 910;

/** Left out, each comes from the environment, as it does on Lambda. */
export type Connection = {
  readonly endpoint?: string;
  readonly credentials?: { readonly accessKeyId: string; readonly secretAccessKey: string };
};

type ClientOptions = Connection & {
  readonly maxAttempts: number;
  readonly requestHandler: {
    readonly connectionTimeout: number;
    readonly socketTimeout: number;
    readonly httpsAgent: { readonly maxSockets: number; readonly timeout: number };
  };
};

/** A connection that is silent for `silenceSeconds` is dropped and tried again, well before the function's end. */
export function clientOptions(connection: Connection, silenceSeconds = DEFAULT_SILENCE_SECONDS): ClientOptions {
  return {
    ...connection,
    maxAttempts: MAX_ATTEMPTS,
    requestHandler: {
      connectionTimeout: CONNECT_MILLISECONDS,
      socketTimeout: silenceSeconds * 1000,
      httpsAgent: { ...AGENT_OPTIONS },
    },
  };
}
