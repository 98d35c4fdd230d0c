import { onTestFinished } from 'vitest';
import { TestLan } from './namespaces.js';
import { NodeProcess } from './processes';

export async function testLan() {
  const lan = await TestLan.open();
  onTestFinished(() => lan.close());
  return lan;
}

/** Starts a node on a PC of a test LAN, and keeps the PC with it. */
export async function startOn(pc, args = [], options = {}) {
  return Object.assign(await new NodeProcess(args, { prefix: pc.prefix, ...options }).ready(), {
    pc,
  });
}

/** A node on each of some PCs, whose addresses end in `numbers`. They find each other by mDNS. */
export async function room(numbers, args = () => []) {
  const lan = await testLan();
  return Promise.all(numbers.map(async (number) => startOn(await lan.pc(number), args(number))));
}
