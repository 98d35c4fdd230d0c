import { once } from 'node:events';
import { chmodSync, readFileSync, renameSync, utimesSync, writeFileSync } from 'node:fs';
import { createServer } from 'node:net';
import { dirname, join } from 'node:path';
import { expect, it } from 'vitest';
import { inCheckout } from '../../../build/paths.js';
import { parseJson } from '../../../src/base/json';
import { agree, elect, NodeProcess, ON_LOOPBACK } from '../../support/processes';
import { scratchFile } from '../../support/scratch';

const HIGHEST = readFileSync(
  inCheckout('src/algorithms/election/chang-roberts.ts'),
  'utf8',
).replace("name: 'chang-roberts'", "name: 'mine'");
const LOWEST = HIGHEST.replace('id > node.id', 'node.id > id').replace(
  'id < node.id',
  'node.id < id',
);

async function freePorts(count) {
  const servers = Array.from({ length: count }, () => createServer().listen(0, '127.0.0.1'));
  await Promise.all(servers.map((server) => once(server, 'listening')));
  const ports = servers.map((server) => server.address().port);
  await Promise.all(servers.map((server) => once(server.close(), 'close')));
  return ports;
}

const start = (id, ...args) => new NodeProcess([...ON_LOOPBACK, '--id', id, ...args]).ready();
const textOf = (file) => readFileSync(file, 'utf8');
const troubles = ({ events }) => events.filter(({ event }) => /error|warning/.test(event));

/** As editors do that save by renaming. */
function save(file, text) {
  writeFileSync(`${file}~`, text);
  renameSync(`${file}~`, file);
}

/** Saves a file, and gives the message of the event that follows. */
async function answerTo(node, event, file, text) {
  const answer = node.next(event);
  save(file, text);
  return (await answer).message;
}

it('a list alone makes a lab, and a row that is added later is contacted', async () => {
  const [a, b, c, client] = await freePorts(4);
  const rows = `Node ID;Host;Port;Client port\n11;localhost;${a};${client}\n12;127.0.0.1;${b}\n`;
  const list = scratchFile('nodes.csv', rows);
  const [first, second, third] = await Promise.all([
    start(11, '-f', list),
    start(12, '--list', list),
    start(13, '--port', c),
  ]);
  await agree([first, second], 12);
  expect([first.port, second.port]).toEqual([a, b]);
  expect((await fetch(`http://127.0.0.1:${client}/board`)).status).toBe(200);

  expect(await answerTo(first, 'error', list, `${rows}13;127.0.0.1;x`)).toContain(
    'nodes.csv: line 4: port "x"',
  );
  save(list, `${rows}13;127.0.0.1;${c}`);
  await agree([first, second, third], 13);
});

it('a list with no ids makes a lab, is followed, and is never written to', async () => {
  const [a, b, c] = await freePorts(3);
  const hosts = `127.0.0.1:${a} slots=4\r\n127.0.0.1:${b} # door\r\n`;
  const config = scratchFile('lab.json', '{"list": "hostfile"}');
  const list = join(dirname(config), 'hostfile');
  writeFileSync(list, hosts);
  const [first, second, third] = await Promise.all([
    start(1, '--config', config, '--port', a),
    start(2, '--port', b),
    start(3, '--port', c),
  ]);
  await agree([first, second], 2);
  expect(troubles(first)).toEqual([]);

  expect(await answerTo(first, 'error', list, `${hosts}127.0.0`)).toContain('line 3: address');
  const longer = `${hosts}127.0.0.1:${c}`;
  save(list, longer);
  await agree([first, second, third], 3);
  first.type('value 5');
  await expect.poll(() => textOf(config)).toBe('{"list": "hostfile", "value": 5}');
  expect(textOf(list)).toBe(longer);
});

it('nodes that share a configuration follow its edits, and write their own back', async () => {
  const [a, b, c, d] = await freePorts(4);
  const original = `{
  "election": "ring", // week 2
  "nodes": [{"id": 1, "url": "127.0.0.1:${a}"},
            {"id": 2, "url": "127.0.0.1:${b}"},
            {"id": 3, "url": "127.0.0.1:${c}", "is_participant": false},
            {"id": 4, "url": "127.0.0.1:${d}", "active": false}],
  "routing": {"ring": {"1": [4], "4": [3], "3": [2], "2": [1]}},
}`;
  const config = scratchFile('lab.json', original);
  const nodes = await Promise.all([1, 2, 3, 4].map((id) => start(id, '--config', config)));
  const [first, second, third, fourth] = nodes;
  await agree([first, second, third], 2);
  await expect.poll(() => fourth.members).toEqual([4]);

  const everyone = original.replaceAll('false', 'true');
  save(config, everyone);
  await agree(nodes, 4);
  await expect.poll(async () => (await fourth.status()).next).toBe(3);
  expect(nodes.flatMap(troubles)).toEqual([]);

  expect(await answerTo(first, 'error', config, everyone.slice(0, 60))).toMatch(
    /lab.json: line 3: .*the lab stays as it was/,
  );
  const misspelt = everyone.replace('"ring",', '"buly", "manual": true,');
  expect(await answerTo(first, 'error', config, misspelt)).toContain(
    'line 2: election: unknown algorithm "buly"; did you mean "bully"?',
  );
  const renamed = everyone.replace('"ring",', '"bully", "lab": "other",');
  expect(await answerTo(first, 'warning', config, renamed)).toContain('"lab" takes effect when');
  await expect.poll(async () => (await second.status()).algorithm).toBe('bully');
  expect((await elect(first, [first]))[0].algorithm).toBe('bully');
  expect(first.events.findLast(({ event }) => event === 'settings').manual).toBe(false);

  for (const line of ['algorithm tree', 'parent 2 3', 'value 5', 'off 4']) first.type(line);
  await expect
    .poll(() => textOf(config))
    .toBe(
      renamed
        .replace('"bully"', '"tree"')
        .replace(`${a}"`, `${a}", "value": 5`)
        .replace(`${b}"`, `${b}", "parent": 3`)
        .replace('"active": true', '"active": false'),
    );
  await agree([first, second, third], 3);
  expect(await second.status()).toMatchObject({ algorithm: 'tree', parent: 3 });
});

it("a late node with the same file undoes none of the lab's choices", async () => {
  const [a, b, c] = await freePorts(3);
  const copy = () => {
    const config = scratchFile('lab.json', {
      election: 'ring',
      nodes: [a, b, c].map((port, at) => ({ id: at + 1, url: `127.0.0.1:${port}` })),
      algorithms: [{ name: 'mine', file_name: 'mine.ts' }],
      routing: { mine: { 1: [3], 3: [2], 2: [1] } },
    });
    const script = join(dirname(config), 'mine.ts');
    writeFileSync(script, HIGHEST);
    utimesSync(script, 1000, 1000);
    return { config, script };
  };
  const [one, two, three] = [copy(), copy(), copy()];
  const [first, second] = await Promise.all([
    start(1, '--config', one.config),
    start(2, '--config', two.config),
  ]);
  await agree([first, second], 2);
  for (const name of ['bully', 'mine']) await first.ask(`algorithm ${name}`, 'settings');
  save(one.script, LOWEST);
  await agree([first, second], 1);

  const third = await start(3, '--config', three.config);
  await agree([first, second, third], 1);
  expect(await third.status()).toMatchObject({ algorithm: 'mine', next: 2 });
  expect(parseJson(textOf(three.config)).election).toBe('ring');
});

it('a script is loaded again when it is saved, unless it is broken, and is stored', async () => {
  const script = scratchFile('my ring.ts', HIGHEST);
  const first = await start(1, '-e', script, '--local', 1);
  await expect.poll(() => first.leader).toBe(2);
  expect((await first.status()).algorithm).toBe('mine');

  expect(await answerTo(first, 'error', script, `\n\nconst = ${LOWEST}`)).toContain(
    'my ring.ts: line 3: syntax error',
  );
  expect((await elect(first, [first]))[0]).toMatchObject({ leader: 2, algorithm: 'mine' });
  save(script, LOWEST);
  await expect.poll(() => first.leader).toBe(1);

  const other = scratchFile('other.ts', HIGHEST);
  await first.ask(`load ${other}`, 'loaded');
  await answerTo(first, 'loaded', other, HIGHEST.replace("'mine'", "'yours'"));
  await first.kill('SIGTERM');

  const again = (name) => new NodeProcess([...ON_LOOPBACK, '-e', name], { dataDir: first.dataDir });
  const misspelt = again('yourz');
  expect(await misspelt.exited).toBe(2);
  expect(misspelt.stderr).toContain('--election: unknown algorithm "yourz"; did you mean "yours"?');
  expect((await (await again('yours').ready()).status()).algorithm).toBe('yours');
});

it('an edit waits for a read-only file to become writable, and options keep overriding', async () => {
  const config = scratchFile('node.json', '{"value": 1, "manual": true}');
  chmodSync(config, 0o444);
  const node = await start(1, '--config', config, '--overlay', 'mesh');
  expect((await node.ask('value 2', 'warning')).message).toContain('node.json: it is read-only');
  expect(textOf(config)).toBe('{"value": 1, "manual": true}');
  chmodSync(config, 0o644);
  await expect.poll(() => textOf(config)).toBe('{"value": 2, "manual": true}');

  await answerTo(node, 'value', config, '{"value": 3, "overlay": "ring"}');
  expect((await node.status()).overlay).toBe('mesh');
  await expect.poll(() => node.leader).toBe(1);

  await node.ask('join other', 'ready');
  expect((await node.ask('collect', 'collected')).sum).toBe(3);
});

it('an edit that names a script or a parent takes effect when that is there', async () => {
  const config = scratchFile('node.json', '{}');
  const script = join(dirname(config), 'mine.ts');
  const node = await start(1, '--config', config);
  const edit = '{"parent": 2, "algorithms": [{"file_name": "mine.ts"}]}';
  expect(await answerTo(node, 'error', config, edit)).toContain('mine.ts: there is no such file');
  expect(await answerTo(node, 'warning', script, HIGHEST)).toContain('parent of 1 when it joins');
  node.type('add');
  await expect.poll(async () => (await node.status()).parent).toBe(2);
  await answerTo(node, 'withdrawn', config, '{"parent": 2}');
});
