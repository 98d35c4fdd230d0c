import fc from 'fast-check';

export const SEED = Number(process.env.SEED ?? 2026);

/** How many of a long search's cases to try: all in `npm run soak`, and a tenth in `npm test`. */
export const casesOf = (all) => (process.env.SOAK ? all : Math.ceil(all / 10));

/** These bytes, cut short or with one byte changed or doubled. */
export function mutated(bytes) {
  const place = fc.nat(bytes.length - 1);
  const flip = ([at, mask]) => bytes.map((byte, index) => (index === at ? byte ^ mask : byte));
  return fc.oneof(
    fc.tuple(place, fc.integer({ min: 1, max: 255 })).map(flip),
    place.map((at) => bytes.subarray(0, at)),
    place.map((at) => Buffer.concat([bytes.subarray(0, at + 1), bytes.subarray(at)])),
  );
}

/** The JSON value in these bytes, or an empty object if there is none. */
export function parsedOrEmpty(bytes) {
  try {
    return JSON.parse(bytes.toString()) ?? {};
  } catch {
    return {};
  }
}

/** Those of a list of slow cases that this run tries: all in `npm run soak`, and otherwise the first. */
export const firstOrAll = (cases) => (process.env.SOAK ? cases : cases.slice(0, 1));
