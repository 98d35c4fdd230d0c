import type { CommandOf } from '../api/contract';
import { UserError } from '../base/errors';
import type { Id } from '../base/id';
import type { MemberList } from '../membership/member-list';
import type { Membership } from '../membership/membership';
import type { Incarnation } from '../protocol/profile';

/** Injects or undoes a fault. Users name nodes by id, and faults name their launches. */
export function inject(
  membership: Membership,
  command: CommandOf<'switch' | 'split' | 'heal'>,
): void {
  const { memberList, faults } = membership;
  switch (command.type) {
    case 'switch': {
      const incarnation = tokenOf(memberList, command.id);
      if (command.on && faults.dormant && incarnation === memberList.self.incarnation) {
        faults.dormant = false;
        return faults.changed.emit({ before: faults.current });
      }
      const others = faults.current.off.filter((other) => other !== incarnation);
      return membership.inject({ off: command.on ? others : [...others, incarnation] });
    }
    case 'split':
      if (memberList.members().every(({ id }) => command.ids.includes(id)))
        throw new UserError('a split must leave a member on the other side');
      return membership.inject({
        apart: [...new Set(command.ids)].map((id) => tokenOf(memberList, id)),
      });
    case 'heal':
      return membership.inject({ apart: [] });
  }
}

function tokenOf(memberList: MemberList, id: Id): Incarnation {
  const peer =
    memberList.member(id) ?? memberList.known.findLast(({ profile }) => profile.id === id);
  const profile = id === memberList.self.id ? memberList.self : peer?.profile;
  if (!profile) throw new UserError(`there is no node ${id} in this lab`);
  return profile.incarnation;
}
