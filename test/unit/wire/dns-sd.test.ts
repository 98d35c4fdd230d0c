import { expect, it } from 'vitest';
import { RecordCache, recordsOf } from '../../../src/platform/discovery/dns-sd';

const ROUTER = '10.0.0.254';
const announcement = (label, ...hosts) => {
  const text = { tag: 'abc', lab: label, sealed: false };
  const records = recordsOf(label, 27450, text, hosts);
  return [...records.pointer, ...records.service, ...records.text, ...records.addresses];
};
const places = ({ sighted }) => sighted.map(({ lab, address }) => `${lab} ${address.host}`);

it('every service in a reflected packet is found at its own addresses', () => {
  const packet = [...announcement('a', '10.1.0.1', '10.2.0.1'), ...announcement('b', '10.1.0.2')];
  expect(places(new RecordCache().read(packet, ROUTER))).toEqual([
    'a 10.1.0.1',
    'a 10.2.0.1',
    'b 10.1.0.2',
  ]);
});

it('a service that speaks for itself is found only where its packet came from', () => {
  const packet = announcement('a', '172.17.0.1', '10.0.0.1');
  expect(places(new RecordCache().read(packet, '10.0.0.1'))).toEqual(['a 10.0.0.1']);
});

it('the records of one service may come in several packets, in either order', () => {
  const records = announcement('a', '10.1.0.1');
  for (const order of [records, [...records].reverse()]) {
    const cache = new RecordCache();
    expect(order.flatMap((one) => places(cache.read([one], ROUTER)))).toEqual(['a 10.1.0.1']);
  }
});

it('an address that no other PC can have is not tried', () => {
  const packet = announcement('a', '127.0.0.1', '0.0.0.0', '224.0.0.1', '255.255.255.255');
  expect(places(new RecordCache().read(packet, ROUTER))).toEqual([]);
});

it('a goodbye is not a sighting', () => {
  const cache = new RecordCache();
  const records = announcement('a', '10.0.0.1');
  cache.read(records, '10.0.0.1');
  const goodbye = records.map((record) => ({ ...record, ttl: 0 }));
  expect(cache.read(goodbye, '10.0.0.1')).toEqual({
    sighted: [],
    gone: ['a._ringleader._udp.local'],
  });
});
