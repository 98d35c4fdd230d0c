// Mach-O is the format of macOS's executables. The layouts are those of <mach-o/loader.h> and
// <mach-o/fat.h>.
import { createHash } from 'node:crypto';

const MAGIC = { thin64: 0xfeedfacf, universal: 0xcafebabe };
const HEADER_BYTES = 32;
const LC_UUID = 0x1b;

/** A universal file holds an executable for each processor. Its own header is big-endian. */
function executablesIn(file) {
  if (file.readUInt32BE(0) !== MAGIC.universal) return [file];
  return Array.from({ length: file.readUInt32BE(4) }, (_, at) =>
    file.subarray(file.readUInt32BE(8 + 20 * at + 8)),
  );
}

function uuidIn(executable) {
  if (executable.readUInt32LE(0) !== MAGIC.thin64)
    throw new Error('the executable is not a 64-bit Mach-O file');
  let offset = HEADER_BYTES;
  for (let left = executable.readUInt32LE(16); left > 0; left--) {
    if (executable.readUInt32LE(offset) === LC_UUID)
      return executable.subarray(offset + 8, offset + 24);
    offset += executable.readUInt32LE(offset + 4);
  }
  throw new Error('the executable has no LC_UUID');
}

/** Overwrites each `LC_UUID` in a file's bytes with one that depends on the name and processor. */
export function setUuids(file, name) {
  for (const executable of executablesIn(file)) {
    const uuid = uuidIn(executable);
    createHash('sha256').update(name).update(executable.subarray(4, 12)).digest().copy(uuid);
    // The version and variant of a UUID that was made in a way of one's own (RFC 9562).
    uuid[6] = (uuid[6] & 0x0f) | 0x80;
    uuid[8] = (uuid[8] & 0x3f) | 0x80;
  }
}
