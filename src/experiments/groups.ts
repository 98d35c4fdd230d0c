import type { Id } from '../base/id';

// prettier-ignore
const NAMES = [
  'red', 'blue', 'green', 'yellow', 'purple', 'orange',
  'brown', 'pink', 'grey', 'black', 'white', 'gold',
];

/** Gives each node a group of about this size. Neighbouring ids stay together, since their PCs often do. */
export function deal(ids: readonly Id[], size: number): Map<Id, string> {
  const groups = Math.max(1, Math.round(ids.length / size));
  return new Map(
    ids.map((id, at) => {
      const group = Math.floor((at * groups) / ids.length);
      return [id, NAMES[group] ?? `group-${group + 1}`];
    }),
  );
}
