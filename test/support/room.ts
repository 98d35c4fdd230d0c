import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { text } from 'node:stream/consumers';
import { onTestFinished } from 'vitest';
import { TestLan } from './namespaces.js';
import { NodeProcess, PROGRAM } from './processes';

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

/** Starts Node on a PC of a test LAN. It is killed when the test ends. */
export function spawnOn(pc, args, env = {}) {
  const [program, ...rest] = [...pc.prefix, process.execPath, ...args.map(String)];
  const child = spawn(program, rest, { env: { ...process.env, ...env } });
  onTestFinished(() => void child.kill('SIGKILL'));
  return child;
}

/** What `ringleader doctor` says on a PC, with its exit status. */
export async function doctor(pc, args = [], env = {}) {
  const child = spawnOn(pc, [PROGRAM, 'doctor', '--json', ...args], env);
  const [output, [status]] = await Promise.all([text(child.stdout), once(child, 'close')]);
  const report = JSON.parse(output);
  return { ...report, status, kinds: report.findings.map(({ kind }) => kind) };
}
