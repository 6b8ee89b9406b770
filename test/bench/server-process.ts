import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { Agent, request } from 'node:http';
import { fileURLToPath } from 'node:url';

const MAIN = fileURLToPath(new URL('../../lib/main.ts', import.meta.url));
const BARE_SERVER = fileURLToPath(new URL('./bare-server.ts', import.meta.url));

/** The real server in a process of its own, and a plain HTTP client for it. */
export function startServerProcess(dataDir, { flags = [], nodeFlags = [], env = {} } = {}) {
  return startProcess([...nodeFlags, MAIN, 'serve', '--port', '0', '--data', dataDir, ...flags], env);
}

export function startBareServer() {
  return startProcess([BARE_SERVER], {});
}

async function startProcess(args, env) {
  const child = spawn(process.execPath, args, {
    stdio: ['ignore', 'pipe', 'inherit'],
    env: { ...process.env, ...env },
  });
  const exited = once(child, 'exit');
  const url = await new Promise((resolve, reject) => {
    child.stdout.on('data', (output) => /http:\/\/[\d.:]+/.exec(output)?.forEach(resolve));
    exited.then(() => reject(new Error('the server ended before it was ready')));
  });
  const agent = new Agent({ keepAlive: true });

  /** The bytes that answer a request that must succeed. A body is bytes, or a value to send as JSON. */
  async function send(method, path, body, headers = {}) {
    const bytes = body === undefined || body instanceof Uint8Array ? body : Buffer.from(JSON.stringify(body));
    const outgoing = request(url + path, {
      method,
      agent,
      headers: { 'content-type': 'application/json', ...headers },
    });
    const [incoming] = await once(outgoing.end(bytes), 'response');
    const answer = Buffer.concat(await incoming.toArray());
    if (incoming.statusCode >= 300) throw new Error(`${method} ${path} answered ${incoming.statusCode} ${answer}`);
    return answer;
  }

  const call = async (...args) => JSON.parse((await send(...args)).toString());

  async function stop() {
    agent.destroy();
    child.kill();
    await exited;
  }

  return { url, pid: child.pid, send, call, stop };
}
