/** What a user wants to know of each built-in before choosing it. */
export const FACTS: Readonly<Record<string, { idea: string; cost: string }>> = {
  tree: { idea: 'A wave wakes everyone; candidates climb to the root.', cost: '4n - 5 + k' },
  ring: { idea: 'A message gathers every id in one lap.', cost: '(k + 1)n' },
  'chang-roberts': {
    idea: 'Larger ids swallow smaller ones on the way round.',
    cost: '2n to n(n + 1)/2 + n',
  },
  'hirschberg-sinclair': {
    idea: 'Candidates probe both ways, twice as far each phase.',
    cost: 'O(n log n)',
  },
  bully: { idea: 'Ask everyone higher; lead if nobody answers.', cost: 'n - 1 to n² - 1' },
  'bully-descending': {
    idea: 'Ask one at a time, from the highest down.',
    cost: 'j(h + 2) + h + b',
  },
  hypercube: {
    idea: 'Partners swap their best id, dimension by dimension.',
    cost: 'about n log2 n',
  },
  ghs: {
    idea: 'Fragments merge into the minimum spanning tree.',
    cost: 'at most 2m + 5n log2 n + n - 2',
  },
  'topology-aware': {
    idea: 'Everyone maps the network from updates and names its centre.',
    cost: 'depends on the schedule',
  },
  cel: {
    idea: 'Everyone gossips the whole map and names its centre.',
    cost: 'depends on the schedule',
  },
};
