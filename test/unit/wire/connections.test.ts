import fc from 'fast-check';
import { EventEmitter } from 'node:events';
import { describe, expect, it, onTestFinished, vi } from 'vitest';
import {
  ConnectionLimiter,
  MAX_PARTIAL_BYTES,
  MAX_UNINTRODUCED,
} from '../../../src/platform/net/connection-limiter';
import { credentialsOf } from '../../../src/platform/net/envelope';
import { MAX_FRAME_BYTES, TcpConnection } from '../../../src/platform/net/tcp-connection';
import { mutated, parsedOrEmpty, SEED } from '../../support/fuzz';
import { upTo } from '../../support/virtual-lab';

const OPEN = await credentialsOf('lab', '');
const ENCRYPTED = await credentialsOf('lab', 'secret');
const FRAMES = [
  { type: 'tunnel', port: 65_000 },
  { type: 'packet', packet: { type: 'bye', from: 'a secret' }, direct: true },
  { type: 'callback', callId: 12 },
];

/** The three kinds of frame above, described without the decoder's schema. */
function wellFormed({ type, port, packet, direct, callId }) {
  if (type === 'tunnel' && Number.isInteger(port) && port >= 1 && port <= 65_535)
    return { type, port };
  if (type === 'callback' && Number.isSafeInteger(callId)) return { type, callId };
  const isBye =
    packet?.type === 'bye' && typeof packet.from === 'string' && packet.from.length === 8;
  if (type === 'packet' && isBye && typeof direct === 'boolean') return { type, packet, direct };
}

/** The frames of an unencrypted stream, up to the first that is incomplete or malformed. */
function framesIn(stream) {
  const end = stream.length < 4 ? Infinity : 4 + stream.readUInt32BE();
  const frame = end <= stream.length && wellFormed(parsedOrEmpty(stream.subarray(4, end)));
  return frame ? [frame, ...framesIn(stream.subarray(end))] : [];
}

/** How many frames at the start of a stream are the same in its damaged copy. */
function intactFrames(stream, damaged) {
  if (stream.length === 0) return 0;
  const end = 4 + stream.readUInt32BE();
  if (!stream.subarray(0, end).equals(damaged.subarray(0, end))) return 0;
  return 1 + intactFrames(stream.subarray(end), damaged.subarray(end));
}

/** A connection on a socket that the test feeds and drains. */
function end(
  lab,
  { dialled = false, limiter = new ConnectionLimiter(), host = 'pc', paths = null } = {},
) {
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
    resetAndDestroy: () => socket.destroy(),
    destroy() {
      if (!socket.writable) return;
      socket.writable = false;
      socket.emit('close');
    },
  });
  const connection = new TcpConnection(socket, host, dialled, lab, limiter, paths);
  const [frames, mismatches] = [[], []];
  connection.frames.on((frame) => frames.push(frame));
  connection.mismatched.on((mismatch) => mismatches.push(mismatch));
  const drain = () => Buffer.concat(written.splice(0));
  const feed = (bytes) => socket.emit('data', bytes);
  return { socket, connection, frames, mismatches, drain, feed };
}

/** Exchanges the headers, and returns what the dialler sent: its header, then the frames. */
function call(dialler, acceptor) {
  const header = dialler.drain();
  acceptor.feed(header);
  for (const frame of FRAMES) dialler.connection.send(frame);
  dialler.feed(acceptor.drain());
  return [header, dialler.drain()];
}

describe.each([
  ['without', OPEN],
  ['with', ENCRYPTED],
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

  it('arrive up to the first that is malformed, or that is changed at all if encrypted', () => {
    const damage = (pick) => {
      const acceptor = end(lab);
      const [, stream] = call(end(lab, { dialled: true }), acceptor);
      const damaged = Buffer.from(pick(mutated, stream));
      acceptor.feed(damaged);
      expect(acceptor.frames).toEqual(
        lab.key ? FRAMES.slice(0, intactFrames(stream, damaged)) : framesIn(damaged),
      );
    };
    fc.assert(fc.property(fc.noShrink(fc.gen()), damage), { seed: SEED, numRuns: 400 });
  });
});

describe('on a path that drops large packets', () => {
  const paths = { isBlackHole: () => true, test: () => Promise.resolve() };

  it.each([OPEN, ENCRYPTED])('frames pass both ways at once, with little in flight', (lab) => {
    const exchange = (bothKnow, cuts) => {
      const ends = [
        end(lab, { dialled: true, paths }),
        end(lab, { paths: bothKnow ? paths : null }),
      ];
      ends[1].feed(ends[0].drain());
      const frames = upTo(200).map((callId) => ({ type: 'callback', callId }));
      for (const frame of frames) for (const { connection } of ends) connection.send(frame);
      for (let turn = 0; turn < 60; turn++) {
        const [from, to] = turn % 2 ? ends : [ends[1], ends[0]];
        let bytes = from.drain();
        if (bothKnow || from === ends[0]) expect(bytes.length).toBeLessThan(1200);
        for (const length of [...cuts, Infinity]) {
          to.feed(bytes.subarray(0, length));
          bytes = bytes.subarray(length);
        }
      }
      expect(ends.map((one) => one.frames)).toEqual([frames, frames]);
    };
    fc.assert(fc.property(fc.boolean(), fc.array(fc.nat(9)), exchange), {
      seed: SEED,
      numRuns: 30,
    });
  });

  it.each([
    ['a segment that is too long', 'ffffff03ffff'],
    ['an ack that is not due', 'ffffff02'],
    ['an ack that is not due, among segments', 'ffffff030000'],
  ])('%s breaks the connection', (_, hex) => {
    const acceptor = end(OPEN);
    acceptor.feed(Buffer.concat([OPEN.header, Buffer.from(hex, 'hex')]));
    expect(acceptor.socket.writable).toBe(false);
  });
});

describe('after a large frame', () => {
  it.each([
    { acked: true, isBlackHole: true, tested: false, open: true },
    { acked: false, isBlackHole: false, tested: true, open: true },
    { acked: false, isBlackHole: true, tested: true, open: false },
  ])('only a missing ack on a black hole breaks the connection: %j', async (row) => {
    vi.useFakeTimers();
    onTestFinished(() => void vi.useRealTimers());
    let tested = false;
    const paths = {
      isBlackHole: () => tested && row.isBlackHole,
      test: () => Promise.resolve(void (tested = true)),
    };
    const [sender, receiver] = [end(OPEN, { dialled: true, paths }), end(OPEN)];
    sender.socket.emit('connect');
    sender.connection.send({ ...FRAMES[0], padding: 'x'.repeat(1500) });
    if (row.acked) receiver.feed(sender.drain());
    await vi.advanceTimersByTimeAsync(200);
    sender.feed(receiver.drain());
    await vi.advanceTimersByTimeAsync(60_000);
    expect({ ...row, tested, open: sender.socket.writable }).toEqual(row);
  });
});

describe('an encrypted connection', () => {
  it('cannot be read, replayed or reflected', () => {
    const [dialler, acceptor] = [end(ENCRYPTED, { dialled: true }), end(ENCRYPTED)];
    const [header, stream] = call(dialler, acceptor);
    expect(stream.toString('latin1')).not.toMatch(/secret|tunnel/);
    const later = end(ENCRYPTED);
    later.feed(Buffer.concat([header, stream]));
    acceptor.feed(Buffer.concat([stream, stream]));
    dialler.feed(stream);
    expect([later.frames, acceptor.frames, dialler.frames]).toEqual([[], FRAMES, []]);
    expect([later, acceptor, dialler].some(({ socket }) => socket.writable)).toBe(false);
  });

  it('tells a dialler with another passphrase so', async () => {
    const dialler = end(await credentialsOf('lab', 'other'), { dialled: true });
    const acceptor = end(ENCRYPTED);
    acceptor.feed(call(dialler, acceptor)[1]);
    dialler.feed(acceptor.drain());
    expect(dialler.mismatches).toEqual([{ differs: 'passphrase', sealed: true }]);
  });
});

describe('the connection limiter', () => {
  it("makes room among a flood's connections, and spares a slower caller", () => {
    const limiter = new ConnectionLimiter();
    const member = end(OPEN, { limiter, host: 'member' });
    const flood = upTo(2 * MAX_UNINTRODUCED).map(() => end(OPEN, { limiter }));
    expect(flood.filter(({ socket }) => socket.writable)).toHaveLength(MAX_UNINTRODUCED - 1);
    expect(member.socket.writable).toBe(true);
  });

  it('holds only so many bytes of frames that do not end', () => {
    const limiter = new ConnectionLimiter();
    const begun = Buffer.alloc(5);
    begun.writeUInt32BE(MAX_FRAME_BYTES);
    const slow = upTo(50).map(() => {
      const acceptor = end(OPEN, { limiter });
      acceptor.feed(Buffer.concat([call(end(OPEN, { dialled: true }), acceptor)[1], begun]));
      return acceptor;
    });
    const held = slow.filter(({ socket }) => socket.writable).length * MAX_FRAME_BYTES;
    expect(held).toBe(MAX_PARTIAL_BYTES);
  });
});
