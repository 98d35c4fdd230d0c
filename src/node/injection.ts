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
  const { roster, faults } = membership;
  switch (command.type) {
    case 'switch': {
      const token = tokenOf(roster, command.id);
      if (command.on && faults.dormant && token === roster.self.token) {
        faults.dormant = false;
        return faults.changed.emit({ before: faults.current });
      }
      const others = faults.current.off.filter((other) => other !== token);
      return membership.inject({ off: command.on ? others : [...others, token] });
    }
    case 'split':
      if (roster.members().every(({ id }) => command.ids.includes(id)))
        throw new UserError('a split must leave a member on the other side');
      return membership.inject({
        apart: [...new Set(command.ids)].map((id) => tokenOf(roster, id)),
      });
    case 'heal':
      return membership.inject({ apart: [] });
  }
}

function tokenOf(roster: MemberList, id: Id): Incarnation {
  const peer = roster.member(id) ?? roster.known.findLast(({ profile }) => profile.id === id);
  const profile = id === roster.self.id ? roster.self : peer?.profile;
  if (!profile) throw new UserError(`there is no node ${id} in this lab`);
  return profile.token;
}
