import fc from 'fast-check';
import { deflateSync } from 'node:zlib';
import { describe, expect, it } from 'vitest';
import { z } from 'zod';
import { Random } from '../../../src/base/random';
import { hostsIn } from '../../../src/platform/discovery/arp-table';
import { DatagramCodec, MAX_DATAGRAM_BYTES } from '../../../src/platform/net/datagram-codec';
import { credentialsOf } from '../../../src/platform/net/envelope';
import { MAX_FAULTY, packetSchema } from '../../../src/protocol/datagrams';
import { mutated, parsedOrEmpty, SEED } from '../../support/fuzz';

const OPEN = await credentialsOf('lab', '');
const ENCRYPTED = await credentialsOf('lab', 'secret');
const BYE = { type: 'bye', from: 'abcdefgh' };
const size = (value) => Buffer.byteLength(JSON.stringify(value));
const at = (port) => ({ host: '198.18.0.1', port });

/** Codecs by port, on a wire that records every datagram. */
function wire() {
  const [stations, tapped] = [new Map(), []];
  const attach = (port, lab) => {
    const codec = new DatagramCodec(lab, (to, bytes) => {
      tapped.push({ to: to.port, bytes });
      stations.get(to.port)?.receive(bytes, at(port));
    });
    const [packets, strangers] = [[], []];
    codec.packets.on(({ packet }) => packets.push(packet));
    codec.strangers.on((stranger) => strangers.push(stranger));
    stations.set(port, codec);
    return { codec, packets, strangers };
  };
  return { attach, tapped };
}

describe('with a passphrase, a datagram', () => {
  it('arrives, also after a restart, and cannot be read on the way', () => {
    const { attach, tapped } = wire();
    const [a, b] = [attach(1, ENCRYPTED), attach(2, ENCRYPTED)];
    a.codec.send(at(2), BYE);
    const restarted = attach(2, ENCRYPTED);
    a.codec.send(at(2), BYE);
    expect([b.packets, restarted.packets]).toEqual([[BYE], [BYE]]);
    for (const { bytes } of tapped) expect(bytes.toString('latin1')).not.toMatch(/bye|abcdefgh/);
  });

  it('cannot be replayed: not soon or late, to another node or to a later incarnation', () => {
    const { attach, tapped } = wire();
    const [a, b, c] = [attach(1, ENCRYPTED), attach(2, ENCRYPTED), attach(3, ENCRYPTED)];
    for (let count = 0; count < 200; count++) a.codec.send(at(2), BYE);
    const recorded = [...tapped];
    const restarted = attach(2, ENCRYPTED);
    for (const { codec } of [a, b, c, restarted])
      for (const { bytes } of recorded) codec.receive(bytes, at(9));
    expect([a, b, c, restarted].map(({ packets }) => packets.length)).toEqual([0, 200, 0, 0]);
  });

  it('may be overtaken by a few others', () => {
    const { attach, tapped } = wire();
    const [a, b] = [attach(1, ENCRYPTED), attach(2, ENCRYPTED)];
    a.codec.send(at(2), BYE);
    attach(2, OPEN);
    for (let count = 0; count < 10; count++) a.codec.send(at(2), BYE);
    const held = tapped.filter(({ to }) => to === 2).slice(-10);
    for (const { bytes } of held.reverse()) b.codec.receive(bytes, at(1));
    expect(b.packets).toHaveLength(11);
  });

  it('is dropped if any of it is changed', () => {
    const { attach, tapped } = wire();
    const [a, b] = [attach(1, ENCRYPTED), attach(2, ENCRYPTED)];
    a.codec.send(at(2), BYE);
    attach(2, OPEN);
    a.codec.send(at(2), BYE);
    const { bytes } = tapped.findLast(({ to }) => to === 2);
    fc.assert(
      fc.property(mutated(bytes), (changed) => b.codec.receive(changed, at(1))),
      { seed: SEED, numRuns: 2000 },
    );
    expect(b.packets).toHaveLength(1);
    b.codec.receive(bytes, at(1));
    expect(b.packets).toHaveLength(2);
  });
});

it.each([
  [await credentialsOf('other', ''), OPEN, { differs: 'lab' }],
  [await credentialsOf('lab', 'other'), ENCRYPTED, { differs: 'passphrase', sealed: true }],
])('two nodes of different labs are each told once what differs (%#)', (theirs, ours, mismatch) => {
  const { attach, tapped } = wire();
  const [a, b] = [attach(1, theirs), attach(2, ours)];
  a.codec.send(at(2), BYE);
  expect([a.strangers, b.strangers]).toEqual([
    [{ ...mismatch, address: at(2) }],
    [{ ...mismatch, address: at(1) }],
  ]);
  expect([b.packets.length, tapped.length]).toEqual([0, 2]);
});

/** A longest value that a JSON Schema allows. Its content is random, so it compresses badly. */
function largest(schema, random, key = '') {
  const many = (length, make) => Array.from({ length }, make);
  const longest = (values) => values.sort((a, b) => size(b) - size(a))[0];
  const choices = schema.anyOf ?? schema.oneOf;
  if (choices) return longest(choices.map((choice) => largest(choice, random, key)));
  if ('const' in schema || schema.enum) return longest([...(schema.enum ?? [schema.const])]);
  // A nullable field lists its type first, and then 'null'.
  switch ([schema.type].flat()[0]) {
    case 'null':
      return null;
    case 'boolean':
      return false;
    case 'integer': {
      const limit = longest([schema.minimum, schema.maximum]);
      return limit - Math.trunc((limit * random.fraction()) / 3);
    }
    case 'number':
      return (schema.minimum === 0 ? 1 : -1) * (1 + random.fraction()) * 1e-6;
    case 'string': {
      if (schema.format === 'ipv4') return many(4, () => random.integer(100, 255)).join('.');
      // A person chooses the name. All other strings are digests and incarnations, in base 36.
      const wide = () => String.fromCharCode(random.integer(0x800, 0xffff));
      const plain = () => random.integer(0, 35).toString(36);
      return many(schema.maxLength, key === 'name' ? wide : plain).join('');
    }
    case 'array':
      if (schema.prefixItems) return schema.prefixItems.map((item) => largest(item, random));
      // The two lists of injected faults share one limit.
      if (key === 'off' || key === 'apart')
        return many(MAX_FAULTY / 2, () => largest(schema.items, random));
      expect(schema.maxItems, `the limit of ${key}`).toBeDefined();
      return many(schema.maxItems, () => largest(schema.items, random));
    default:
      return Object.fromEntries(
        Object.entries(schema.properties).map(([name, field]) => [
          name,
          largest(field, random, name),
        ]),
      );
  }
}

describe('the largest packets', () => {
  const schemas = packetSchema.options.map((option) => z.toJSONSchema(option));

  it.each(schemas)('fit in an encrypted datagram: $properties.type.const', (schema) => {
    const random = new Random(SEED);
    for (let count = 0; count < 50; count++) {
      const packet = largest(schema, random);
      const { attach, tapped } = wire();
      const [a, b] = [attach(1, ENCRYPTED), attach(2, ENCRYPTED)];
      a.codec.send(at(2), packet);
      expect(tapped.at(-1).bytes.length).toBeLessThanOrEqual(MAX_DATAGRAM_BYTES);
      expect(b.packets).toEqual([packet]);
    }
  });
});

describe('without a passphrase, the decoder', () => {
  /** What a node receives when these bytes arrive. */
  function received(bytes) {
    const { codec, packets } = wire().attach(2, OPEN);
    codec.receive(bytes, at(1));
    return packets;
  }
  const datagram = (body) => Buffer.concat([OPEN.header, Buffer.from(body)]);
  const CONFIRM = { type: 'confirm', from: 'abcdefgh', suspect: 'ijklmnop', cause: 'silent' };

  /** The format of a `confirm` datagram, written out without the decoder's schema or code. */
  function expected(bytes) {
    if (bytes.toString('hex', 0, 10) !== OPEN.header.toString('hex')) return [];
    const { type, from, suspect, cause } = parsedOrEmpty(bytes.subarray(10));
    const valid =
      type === 'confirm' &&
      [from, suspect].every((name) => typeof name === 'string' && name.length === 8) &&
      ['stopped', 'silent'].includes(cause);
    return valid ? [{ type, from, suspect, cause }] : [];
  }

  it('accepts a damaged datagram only if it is still well formed', () => {
    const whole = datagram(JSON.stringify(CONFIRM));
    const edited = fc
      .tuple(fc.constantFrom(...Object.keys(CONFIRM), 'extra'), fc.jsonValue())
      .map(([key, value]) => datagram(JSON.stringify({ ...CONFIRM, [key]: value })));
    const noise = fc
      .uint8Array({ maxLength: 1500, size: 'max' })
      .map((bytes) => Buffer.from(bytes));
    const inputs = fc.oneof(
      mutated(whole),
      edited,
      fc.json().map(datagram),
      noise,
      noise.map(datagram),
    );
    const outcomes = new Set();
    const agrees = (bytes) => {
      outcomes.add(expected(bytes).length);
      expect(received(bytes)).toEqual(expected(bytes));
    };
    fc.assert(fc.property(inputs, agrees), { seed: SEED, numRuns: 3000 });
    expect(outcomes).toEqual(new Set([0, 1]));
  });

  it.each(packetSchema.options.map((option) => largest(z.toJSONSchema(option), new Random(SEED))))(
    'drops a packet in which any one value has the wrong type: $type',
    (packet) => {
      const compressed = (value) => datagram(deflateSync(JSON.stringify(value)));
      expect(received(compressed(packet))).toEqual([packet]);
      for (const wrong of withOneWrongType(packet)) expect(received(compressed(wrong))).toEqual([]);
    },
  );

  it('drops compressed data that is damaged, or that expands beyond any packet', () => {
    const padded = (spaces) => deflateSync(JSON.stringify(CONFIRM) + ' '.repeat(spaces));
    expect(received(datagram(padded(1000)))).toEqual([CONFIRM]);
    expect(received(datagram(padded(1000).subarray(0, -1)))).toEqual([]);
    expect(received(datagram(padded(500_000)))).toEqual([]);
  });
});

/** Copies of a value, each with one number, string or boolean replaced by another type. */
function withOneWrongType(value) {
  if (typeof value !== 'object' || value === null) return [typeof value === 'string' ? 1 : 'text'];
  return Object.entries(value).flatMap(([key, field]) =>
    withOneWrongType(field).map((wrong) => Object.assign(structuredClone(value), { [key]: wrong })),
  );
}

it.each([
  '198.18.0.7  0x1  0x2  0a:1b:2c:3d:4e:5f  *  eth0\n198.18.0.8  0x1  0x0  00:00:00:00:00:00  *  eth0',
  'Interface: 198.18.0.1 --- 0x5\r\n  198.18.0.7  0a-1b-2c-3d-4e-5f  dynamic\r\n  224.0.0.251  01-00-5e-00-00-fb  static\r\n  198.18.0.255  ff-ff-ff-ff-ff-ff  static',
  '? (198.18.0.7) at a:1b:2c:3d:4e:5f on en0 ifscope [ethernet]\n? (198.18.0.8) at (incomplete) on en0',
])("the neighbours are read from each system's ARP table (%#)", (table) => {
  expect(hostsIn(table)).toEqual(['198.18.0.7']);
});
