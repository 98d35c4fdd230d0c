import { networkInterfaces } from 'node:os';
import { expect, it, onTestFinished, vi } from 'vitest';
import { Adapters } from '../../src/platform/net/adapters';

vi.mock('node:os', () => ({ networkInterfaces: vi.fn() }));

const entry = (address, mac) => [
  { address, mac, family: 'IPv4', netmask: '255.255.255.0', internal: false },
];

it("VirtualBox's adapter comes last under any name, and one without a lease before it", () => {
  vi.mocked(networkInterfaces).mockReturnValue({
    'Ethernet 2': entry('192.168.56.1', '0a:00:27:00:00:0c'),
    Ethernet: entry('169.254.3.4', '3c:52:82:00:00:01'),
    'Wi-Fi': entry('10.0.0.7', '3c:52:82:00:00:02'),
  });
  expect(new Adapters().connected.map(({ name }) => name)).toEqual([
    'Wi-Fi',
    'Ethernet',
    'Ethernet 2',
  ]);
});

it.each([
  [0.2, 400],
  [8, 62],
])('with the cable out, a poll of %d ms is made %i times in 10 s', (costMs, expected) => {
  vi.useFakeTimers({ toFake: ['setTimeout', 'clearTimeout', 'Date'] });
  let [spentMs, polls] = [0, 0];
  const now = vi.spyOn(performance, 'now').mockImplementation(() => Date.now() + spentMs);
  onTestFinished(() => {
    now.mockRestore();
    vi.useRealTimers();
  });
  vi.mocked(networkInterfaces).mockImplementation(() => {
    spentMs += costMs;
    return polls++ === 0 ? { eth0: entry('10.0.0.7', '3c:52:82:00:00:01') } : {};
  });
  const adapters = new Adapters();
  vi.advanceTimersByTime(1000);
  adapters.refresh();
  vi.advanceTimersByTime(10_000);
  expect(polls - 2).toBe(expected);
});
