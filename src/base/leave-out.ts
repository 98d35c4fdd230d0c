/**
 * Proposes parts of a list to leave out: halves, then quarters, and so on down to single items. This
 * is delta debugging (Zeller and Hildebrandt 2002). The caller may remove each part from its list.
 */
export function* partsToLeaveOut(length: () => number): Generator<[from: number, end: number]> {
  for (let span = 2 ** Math.floor(Math.log2(length())); span >= 1; span /= 2) {
    for (let end = length(); end > 0; end = Math.min(end - span, length()))
      yield [Math.max(0, end - span), end];
  }
}
