// Writes each line of its input to the etcd on this host, and prints the line once that is acknowledged.
import { Agent, request } from 'node:http';
import { createInterface } from 'node:readline';

const agent = new Agent({ keepAlive: true });
const base64 = (text) => Buffer.from(text).toString('base64');

for await (const line of createInterface({ input: process.stdin })) {
  const target = { host: '127.0.0.1', port: 2379, path: '/v3/kv/put', method: 'POST', agent };
  request(target, (response) => {
    response.resume();
    if (response.statusCode === 200) console.log(line);
  })
    .on('error', () => undefined)
    .end(JSON.stringify({ key: base64('x'), value: base64(line) }));
}
