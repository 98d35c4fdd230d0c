import { mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { afterPack } from '../../../build/after-pack.js';
import { scratch } from '../../support/scratch';

const CPU = { x64: 0x01000007, arm64: 0x0100000c };
const [UUID_START, UUID_END] = [56, 72];

const words = (write, ...values) => {
  const bytes = Buffer.alloc(4 * values.length);
  values.forEach((value, at) => bytes[write](value, 4 * at));
  return bytes;
};

/** A header, some other load command, the one with the UUID, and some code. */
const executable = (cpu, fill = 0x4c, command = 0x1b) =>
  Buffer.concat([
    words('writeUInt32LE', 0xfeedfacf, cpu, 0, 2, 2, 40, 0, 0, 0x2a, 16, 0, 0, command, 24),
    Buffer.alloc(16, fill),
    Buffer.from('the code'),
  ]);

/** The executable as the hook leaves it. */
function packed(bytes, id = 'org.ringleader.app') {
  const contents = scratch();
  for (const folder of ['MacOS', 'Resources/app/dist'])
    mkdirSync(join(contents, folder), { recursive: true });
  writeFileSync(join(contents, 'Resources/app/dist/build.json'), '{"names": []}');
  writeFileSync(join(contents, 'MacOS/Ringleader'), bytes);
  const packager = {
    appInfo: { id, productFilename: 'Ringleader' },
    getResourcesDir: () => join(contents, 'Resources'),
  };
  afterPack({ electronPlatformName: 'darwin', packager });
  return readFileSync(join(contents, 'MacOS/Ringleader'));
}

const uuidOf = (bytes) => bytes.toString('hex', UUID_START, UUID_END);

it('gives the macOS app a UUID of its own, and changes nothing else', () => {
  const original = executable(CPU.arm64);
  const ours = packed(original);
  const others = [original, packed(original, 'org.other.app'), packed(executable(CPU.x64))];
  expect(others.map(uuidOf)).not.toContain(uuidOf(ours));
  expect(Buffer.from(ours).fill(0x4c, UUID_START, UUID_END)).toEqual(original);
});

it('keeps that UUID with another version of Electron', () => {
  expect(uuidOf(packed(executable(CPU.arm64, 1)))).toBe(uuidOf(packed(executable(CPU.arm64, 2))));
});

it('does so for each processor in a universal app', () => {
  const parts = [executable(CPU.x64), executable(CPU.arm64)];
  const entries = [CPU.x64, 0, 48, 80, 0, CPU.arm64, 0, 128, 80, 0];
  const header = words('writeUInt32BE', 0xcafebabe, 2, ...entries);
  expect(packed(Buffer.concat([header, ...parts]))).toEqual(
    Buffer.concat([header, ...parts.map((part) => packed(part))]),
  );
});

it('stops the packing if it cannot', () => {
  expect(() => packed(Buffer.from('#!/bin/sh\n'))).toThrow('not a 64-bit Mach-O file');
  expect(() => packed(executable(CPU.arm64, 0, 0x2b))).toThrow('no LC_UUID');
});
