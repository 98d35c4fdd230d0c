/** Distinct for colour-blind readers, in light and dark themes. Red is reserved for the leader. */
const COLOURS = [
  '#2f7de1',
  '#0f9d78',
  '#c27c0e',
  '#a35fe0',
  '#1a9cb8',
  '#7d8a1d',
  '#8a7a6b',
  '#6672e8',
];

export function colour(index: number): string {
  return COLOURS[index % COLOURS.length] ?? 'gray';
}
