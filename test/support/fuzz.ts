import fc from 'fast-check';

export const SEED = Number(process.env.SEED ?? 2026);

/** These bytes with one changed, cut short, or with a piece doubled. */
export function mutated(bytes) {
  const place = fc.nat(bytes.length - 1);
  const flip = ([at, mask]) => bytes.map((byte, index) => (index === at ? byte ^ mask : byte));
  return fc.oneof(
    fc.tuple(place, fc.integer({ min: 1, max: 255 })).map(flip),
    place.map((at) => bytes.subarray(0, at)),
    place.map((at) => Buffer.concat([bytes.subarray(0, at + 1), bytes.subarray(at)])),
  );
}
