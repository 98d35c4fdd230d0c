import { group } from 'd3-array';
import { must } from '../base/errors';
import { ascending, type Id } from '../base/id';
import { list, nodes } from '../base/words';
import { rightLeader } from '../simulator/metrics';
import type { Violation } from '../simulator/outcome';
import type { Model, State } from './model';

const WINNERS = {
  highest: 'the highest id',
  lowest: 'the lowest id',
  central: 'the most central node',
  any: '',
};

/** Judges a lab in which nothing more is due. Each connected piece is an election of its own. */
export function judge(model: Model, state: State): Violation | undefined {
  for (const piece of state.terrain.pieces) {
    const violation = judgePiece(model, state, ascending(piece));
    if (violation) return violation;
  }
  return undefined;
}

function judgePiece(model: Model, state: State, piece: Id[]): Violation | undefined {
  const { algorithm } = model.scenario;
  const { down, liveWeights } = state.terrain.world;
  const camps = group(piece, (id) => model.local(state, id)?.leader ?? null);
  const undecided = camps.get(null);
  camps.delete(null);
  if (camps.size > 1) {
    const choices = [...camps].map(([leader, camp]) => `${nodes(camp)} chose ${must(leader)}`);
    return { property: 'agreement', message: `the nodes disagree: ${list(choices)}` };
  }
  if (undecided) {
    const nobody = undecided.length === model.ids.length && undecided.length > 1;
    const idle = nobody ? 'no node ever' : `${nodes(undecided)} never`;
    return { property: 'termination', message: `the messages stopped, but ${idle} decided` };
  }

  const leader = must([...camps.keys()][0]);
  const invalid = (why: string): Violation => ({
    property: 'validity',
    message: `${nodes(piece)} chose ${leader}, ${why}`,
  });
  if (!model.ids.includes(leader)) return invalid('which is no node');
  if (!piece.includes(leader))
    return invalid(down.has(leader) ? 'which is down' : 'which is out of reach');
  const right = rightLeader(algorithm, piece, (id) => liveWeights.get(id)?.keys() ?? []) ?? leader;
  return right === leader
    ? undefined
    : invalid(`but ${WINNERS[algorithm.elects ?? 'any']} is ${right}`);
}
