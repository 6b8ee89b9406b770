// The least that a server in Node can do. The time to ask it belongs to the machine, to Node and to the client.
import { createServer } from 'node:http';

const server = createServer((incoming, outgoing) => incoming.resume().on('end', () => outgoing.end('{}')));
server.listen(0, '127.0.0.1', () => console.log(`http://127.0.0.1:${server.address().port}`));
