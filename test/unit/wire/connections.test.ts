import fc from 'fast-check';
import { EventEmitter } from 'node:events';
import { describe, expect, it } from 'vitest';
import {
  ConnectionLimiter,
  MAX_PARTIAL_BYTES,
  MAX_UNINTRODUCED,
} from '../../../src/platform/net/connection-limiter';
import { credentialsOf } from '../../../src/platform/net/envelope';
import { MAX_FRAME_BYTES, TcpConnection } from '../../../src/platform/net/tcp-connection';
import { frameSchema } from '../../../src/protocol/frames';
import { mutated, SEED } from '../../support/fuzz';
import { upTo } from '../../support/virtual-lab';

const OPEN = await credentialsOf('lab', '');
const SEALED = await credentialsOf('lab', 'secret');
const FRAMES = [
  { type: 'tunnel', port: 27450 },
  { type: 'leading', run: 'a secret' },
  { type: 'dead-neighbours', run: 'r', ids: [1, 2, 3] },
];

/** A connection on a socket that the test feeds and drains. */
function end(lab, { dialled = false, doorkeeper = new ConnectionLimiter(), host = 'pc' } = {}) {
  const written = [];
  const socket = Object.assign(new EventEmitter(), {
    writable: true,
    writableLength: 0,
    setNoDelay: () => undefined,
    write: (bytes) => written.push(bytes),
    end(bytes) {
      written.push(bytes);
      socket.destroy();
    },
    destroy() {
      if (!socket.writable) return;
      socket.writable = false;
      socket.emit('close');
    },
  });
  const connection = new TcpConnection(socket, { remoteHost: host, dialled }, lab, doorkeeper);
  const [frames, mismatches] = [[], []];
  connection.frames.on((frame) => frames.push(frame));
  connection.mismatched.on((mismatch) => mismatches.push(mismatch));
  const drain = () => Buffer.concat(written.splice(0));
  const feed = (bytes) => socket.emit('data', bytes);
  return { socket, connection, frames, mismatches, drain, feed };
}

/** Has the two greet each other, and gives what the dialler sent: its greeting, then the frames. */
function call(dialler, acceptor) {
  const greeting = dialler.drain();
  acceptor.feed(greeting);
  for (const frame of FRAMES) dialler.connection.send(frame);
  dialler.feed(acceptor.drain());
  return [greeting, dialler.drain()];
}

describe.each([
  ['without', OPEN],
  ['with', SEALED],
])('%s a passphrase, frames', (_, lab) => {
  it('arrive whole, however the stream is cut up', () => {
    const cutUp = (lengths) => {
      const acceptor = end(lab);
      let [, stream] = call(end(lab, { dialled: true }), acceptor);
      for (const length of [...lengths, Infinity]) {
        acceptor.feed(stream.subarray(0, length));
        stream = stream.subarray(length);
      }
      expect(acceptor.frames).toEqual(FRAMES);
    };
    fc.assert(fc.property(fc.array(fc.nat(30), { size: 'medium' }), cutUp), { seed: SEED });
  });

  it('that are damaged never get through malformed, or at all if sealed', () => {
    const damage = (pick) => {
      const acceptor = end(lab);
      const [, stream] = call(end(lab, { dialled: true }), acceptor);
      acceptor.feed(pick(mutated, stream));
      for (const frame of acceptor.frames) expect(frameSchema.parse(frame)).toEqual(frame);
      if (lab.key) expect(acceptor.frames).toEqual(FRAMES.slice(0, acceptor.frames.length));
    };
    fc.assert(fc.property(fc.noShrink(fc.gen()), damage), { seed: SEED, numRuns: 400 });
  });
});

describe('a sealed connection', () => {
  it('cannot be read, replayed or reflected', () => {
    const [dialler, acceptor] = [end(SEALED, { dialled: true }), end(SEALED)];
    const [greeting, stream] = call(dialler, acceptor);
    expect(stream.toString('latin1')).not.toMatch(/secret|tunnel/);
    const later = end(SEALED);
    later.feed(Buffer.concat([greeting, stream]));
    acceptor.feed(Buffer.concat([stream, stream]));
    dialler.feed(stream);
    expect([later.frames, acceptor.frames, dialler.frames]).toEqual([[], FRAMES, []]);
    expect([later, acceptor, dialler].some(({ socket }) => socket.writable)).toBe(false);
  });

  it('tells a dialler with another passphrase so', async () => {
    const dialler = end(await credentialsOf('lab', 'other'), { dialled: true });
    const acceptor = end(SEALED);
    acceptor.feed(call(dialler, acceptor)[1]);
    dialler.feed(acceptor.drain());
    expect(dialler.mismatches).toEqual([{ differs: 'passphrase', sealed: true }]);
  });
});

describe('the doorkeeper', () => {
  it("makes room among a flood's connections, and spares a slower caller", () => {
    const doorkeeper = new ConnectionLimiter();
    const member = end(OPEN, { doorkeeper, host: 'member' });
    const flood = upTo(2 * MAX_UNINTRODUCED).map(() => end(OPEN, { doorkeeper }));
    expect(flood.filter(({ socket }) => socket.writable)).toHaveLength(MAX_UNINTRODUCED - 1);
    expect(member.socket.writable).toBe(true);
  });

  it('holds only so many bytes of frames that do not end', () => {
    const doorkeeper = new ConnectionLimiter();
    const begun = Buffer.alloc(5);
    begun.writeUInt32BE(MAX_FRAME_BYTES);
    const slow = upTo(50).map(() => {
      const acceptor = end(OPEN, { doorkeeper });
      acceptor.feed(Buffer.concat([call(end(OPEN, { dialled: true }), acceptor)[1], begun]));
      return acceptor;
    });
    const held = slow.filter(({ socket }) => socket.writable).length * MAX_FRAME_BYTES;
    expect(held).toBe(MAX_PARTIAL_BYTES);
  });
});
