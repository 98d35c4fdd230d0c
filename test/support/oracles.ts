// Answers worked out without any of the product's code.

/** Each node's piece, ascending, by repeated relabelling. */
export function components(ids, edges) {
  const label = new Map(ids.map((id) => [id, id]));
  for (const [a, b] of edges) {
    const [from, to] = [label.get(a), label.get(b)];
    for (const id of ids) if (label.get(id) === from) label.set(id, to);
  }
  return [...new Set(label.values())].map((name) =>
    ids.filter((id) => label.get(id) === name).sort((a, b) => a - b),
  );
}

/** The closest node to all others of a piece, by Floyd and Warshall; ties go to the highest. */
export function centre(piece, edges) {
  const linked = (a, b) => edges.some(([c, d]) => (a === c && b === d) || (a === d && b === c));
  const hops = piece.map((a) => piece.map((b) => (a === b ? 0 : linked(a, b) ? 1 : Infinity)));
  for (const k of piece.keys())
    for (const i of piece.keys())
      for (const j of piece.keys()) hops[i][j] = Math.min(hops[i][j], hops[i][k] + hops[k][j]);
  const sums = hops.map((row) => row.reduce((a, b) => a + b));
  return Math.max(...piece.filter((_, i) => sums[i] === Math.min(...sums)));
}

export function kruskal(ids, edges) {
  const sorted = edges
    .map(([a, b, weight = 1]) => [weight, Math.min(a, b), Math.max(a, b)])
    .sort((x, y) => x[0] - y[0] || x[1] - y[1] || x[2] - y[2]);
  const chosen = [];
  for (const [, a, b] of sorted) {
    if (!components(ids, chosen).some((piece) => piece.includes(a) && piece.includes(b)))
      chosen.push([a, b]);
  }
  return chosen.sort((x, y) => x[0] - y[0] || x[1] - y[1]);
}

/** Who should lead a piece under each algorithm. */
export function winner(algorithm, piece, edges) {
  if (algorithm === 'ghs') return Math.min(...piece);
  if (algorithm === 'cel' || algorithm === 'topology-aware') return centre(piece, edges);
  return Math.max(...piece);
}
