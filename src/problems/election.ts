// Leader election. Each node names a leader with `node.decide`, and each connected component is
// judged by itself. Stability is checked at every step, and the others when the run has gone quiet.
import { group } from 'd3-array';
import { must } from '../base/errors';
import { ascending, type Id } from '../base/id';
import { list, nodes } from '../base/words';
import type { Network } from '../model/network';
import type { Monitor, Observation, Problem, Violation } from '../model/problem';
import { semanticsOf } from '../runtime/semantics';
import { mostCentral, type Graph } from '../sdk/graphs';
import type { Traits } from '../sdk/traits';

export const election: Problem = {
  properties: {
    agreement: 'all nodes must name the same leader',
    validity: 'the leader must be the node that was promised',
    termination: 'every node must decide, and the messages must stop',
    stability: 'no node may change its decision',
  },
  monitor: (algorithm) => new ElectionMonitor(algorithm, new Map()),
  propertyBrokenBy: ({ kind }) => (kind === 'bad decision' ? 'validity' : undefined),
};

/** Who should lead a connected component, by the algorithm's own promise. Null if anyone may. */
export function rightLeader({ elects }: Traits, component: readonly Id[], graph: Graph): Id | null {
  if (elects === 'central') return mostCentral(graph, must(component[0]));
  if (elects === 'highest') return component.reduce((a, b) => Math.max(a, b));
  return elects === 'lowest' ? component.reduce((a, b) => Math.min(a, b)) : null;
}

const WINNERS = {
  highest: 'the highest id',
  lowest: 'the lowest id',
  central: 'the most central node',
  any: '',
};

/** When an election starts afresh, a node's old leader stands until it decides again. */
interface Decision {
  leader: Id;
  mayChange: boolean;
}

class ElectionMonitor implements Monitor {
  #key: string | undefined;

  constructor(
    private readonly algorithm: Traits,
    private readonly decisions: Map<Id, Decision>,
  ) {}

  observe(event: Observation): Violation | undefined {
    const { node } = event;
    const before = this.decisions.get(node);
    this.#key = undefined;
    if (event.kind === 'crash') this.decisions.delete(node);
    if (event.kind === 'boot' && before) this.decisions.set(node, { ...before, mayChange: true });
    if (event.kind !== 'decide') return undefined;

    const { mayDecideAgain } = semanticsOf(this.algorithm);
    this.decisions.set(node, { leader: event.id, mayChange: mayDecideAgain });
    if (!before || before.mayChange || before.leader === event.id) return undefined;
    const message = `node ${node} decided for ${before.leader}, and then for ${event.id}`;
    return { property: 'stability', message };
  }

  judge(network: Network): Violation | undefined {
    for (const component of network.components) {
      const violation = this.#judgeComponent(network, ascending(component));
      if (violation) return violation;
    }
    return undefined;
  }

  decisionOf(node: Id): Id | null {
    return this.decisions.get(node)?.leader ?? null;
  }

  clone(): Monitor {
    return new ElectionMonitor(this.algorithm, new Map(this.decisions));
  }

  key(): string {
    return (this.#key ??= JSON.stringify([...this.decisions].sort(([a], [b]) => a - b)));
  }

  #judgeComponent({ wiring, down, liveWeights }: Network, component: Id[]): Violation | undefined {
    const { algorithm } = this;
    const followers = group(component, (id) => this.decisionOf(id));
    const undecided = followers.get(null);
    followers.delete(null);
    if (followers.size > 1) {
      const choices = [...followers].map(([leader, ids]) => `${nodes(ids)} chose ${must(leader)}`);
      return { property: 'agreement', message: `the nodes disagree: ${list(choices)}` };
    }
    if (undecided) {
      const nobody = undecided.length === wiring.order.length && undecided.length > 1;
      const who = nobody ? 'no node ever' : `${nodes(undecided)} never`;
      return { property: 'termination', message: `the messages stopped, but ${who} decided` };
    }

    const leader = must([...followers.keys()][0]);
    const invalid = (why: string): Violation => ({
      property: 'validity',
      message: `${nodes(component)} chose ${leader}, ${why}`,
    });
    if (!wiring.order.includes(leader)) return invalid('which is no node');
    if (!component.includes(leader))
      return invalid(down.has(leader) ? 'which is down' : 'which is out of reach');
    const right = rightLeader(algorithm, component, (id) => liveWeights.get(id)?.keys() ?? []);
    if (right === null || right === leader) return undefined;
    return invalid(`but ${WINNERS[algorithm.elects ?? 'any']} is ${right}`);
  }
}
