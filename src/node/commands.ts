import type { MessageCounts, NodeCommand } from '../api/contract';
import { isExperimentCommand } from '../api/experiment-contract';
import { isServiceCommand } from '../api/service-contract';
import { UserError } from '../base/errors';
import type { Id } from '../base/id';
import { progressOf } from '../experiments/experiment-trace';
import type { Membership } from '../membership/membership';
import type { Incarnation } from '../protocol/profile';
import { statusOf } from './snapshot';
import type { NodeParts } from './wiring';

/** A count of messages waits only this long for a member, so that `status` answers at once. */
const COUNTING_MS = 300;

/** The commands that every node may use in a locked lab, besides the board and the posts. */
const ALWAYS_ALLOWED = new Set<NodeCommand['type']>([
  'elect',
  'prefer',
  'collect',
  'status',
  'count-messages',
  'value',
  'inspect',
  'trace',
  'source',
  // It checks the lock itself.
  'withdraw',
  'accept-scripts',
]);

/** Passes a command to the part of the node that carries it out. */
export function execute(parts: NodeParts, command: NodeCommand): unknown {
  const { membership, lock, controller, observation, services } = parts;
  if (isExperimentCommand(command)) return parts.experimentController.execute(command);
  if (!ALWAYS_ALLOWED.has(command.type) && !isServiceCommand(command)) lock.require();
  const { members } = parts.elections.settle();
  if (isServiceCommand(command)) return services.execute(command);
  switch (command.type) {
    case 'elect':
      return controller.elect(command);
    case 'prefer':
      controller.preferences.election = command.algorithm;
      return;
    case 'collect':
      return services.collection.collect();
    case 'status':
      return statusOf(parts);
    case 'count-messages':
      return countMessages(parts);
    case 'value':
      parts.own.value = command.value;
      return parts.emit({ event: 'value', value: command.value });
    case 'switch':
      return switchNode(membership, command.id, command.on);
    case 'split': {
      if (members.every(({ id }) => command.ids.includes(id)))
        throw new UserError('a split must leave a member on the other side');
      const apart = [...new Set(command.ids)].map((id) => incarnationOf(membership, id));
      return membership.inject({ apart });
    }
    case 'heal':
      return membership.inject({ apart: [] });
    case 'withdraw':
      return controller.withdraw(command.name);
    case 'source':
      return parts.library.named(command.name).source;
    case 'accept-scripts':
      return controller.acceptScripts(command.on);
    case 'lock':
      return lock.set(command.on);
    case 'edit-node': {
      const { type, id, ...edit } = command;
      if (edit.parent === id) throw new UserError(`node ${id} cannot be its own parent`);
      if (edit.parent && !members.some((member) => member.id === edit.parent))
        throw new UserError(`node ${edit.parent} is not a member`);
      return observation.ask(id, { about: 'edit', edit });
    }
    case 'inspect':
      return observation.ask(command.id, { about: 'node' });
    case 'trace':
      return observation.trace(command);
    case 'step':
      return controller.step();
    default:
      return controller.choose(command);
  }
}

async function countMessages(parts: NodeParts): Promise<MessageCounts> {
  const { own, participant } = parts.experiments;
  const [election, progress] = await Promise.all([
    parts.observation.countMessages(COUNTING_MS),
    own && progressOf(parts, own, COUNTING_MS),
  ]);
  if (!own || !progress) return { ...election, experiment: null };
  const { algorithm, participants } = own;
  const uncounted = participants.filter((id) => !progress.nodes.includes(id));
  const [running, leader] = [parts.room.isRunning(own), participant?.decision ?? null];
  const { messages } = progress;
  return {
    ...election,
    experiment: { algorithm, participants, running, leader, messages, uncounted },
  };
}

function switchNode(membership: Membership, id: Id, on: boolean): void {
  const { memberList, faults } = membership;
  const incarnation = incarnationOf(membership, id);
  if (on && faults.startedOff && incarnation === memberList.self.incarnation) {
    faults.startedOff = false;
    return faults.changed.emit({ before: faults.current });
  }
  const others = faults.current.off.filter((other) => other !== incarnation);
  membership.inject({ off: on ? others : [...others, incarnation] });
}

/** Users name a node by its id, but an injected fault applies to one incarnation of it. */
function incarnationOf({ memberList }: Membership, id: Id): Incarnation {
  const peer =
    memberList.member(id) ?? memberList.known.findLast(({ profile }) => profile.id === id);
  const profile = id === memberList.self.id ? memberList.self : peer?.profile;
  if (!profile) throw new UserError(`there is no node ${id} in this lab`);
  return profile.incarnation;
}
