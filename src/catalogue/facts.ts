/** The idea and the message cost of each built-in, to help a user choose one. */
export const FACTS: Readonly<Record<string, { idea: string; cost: string }>> = {
  tree: { idea: 'Each subtree sends its highest id up to the root.', cost: '4n - 5 + k' },
  ring: { idea: 'A message goes round the ring and gathers every id.', cost: '(k + 1)n' },
  'chang-roberts': {
    idea: 'Ids go round the ring; a node forwards only larger ids.',
    cost: '2n to n(n + 1)/2 + n',
  },
  'hirschberg-sinclair': {
    idea: 'Candidates probe both ways, twice as far in each phase.',
    cost: 'O(n log n)',
  },
  bully: { idea: 'Ask all higher ids; lead if none answers.', cost: 'n - 1 to n² - 1' },
  'bully-descending': {
    idea: 'Ask one id at a time, from the highest down.',
    cost: 'j(h + 2) + h + b',
  },
  hypercube: {
    idea: 'Partners exchange their highest id in each dimension.',
    cost: 'about n log2 n',
  },
  ghs: {
    idea: 'Fragments merge into the minimum spanning tree.',
    cost: 'at most 2m + 5n log2 n + n - 2',
  },
  'topology-aware': {
    idea: 'Nodes map the network from updates and elect its centre.',
    cost: 'depends on the schedule',
  },
  cel: {
    idea: 'Nodes gossip a map of the network and elect its centre.',
    cost: 'depends on the schedule',
  },
};
