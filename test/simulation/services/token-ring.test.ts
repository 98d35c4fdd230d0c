import { expect, it } from 'vitest';
import { digest } from '../../../src/base/digest';
import { TokenRing } from '../../../src/services/token-ring';
import { VirtualClock } from '../../support/virtual-clock';

it('a node has the leader replace a token that an outdated one kept it from taking', () => {
  const sent = [];
  const peer = (id) => ({ profile: { id } });
  const ring = new TokenRing(
    {
      host: { clock: new VirtualClock() },
      memberList: { self: { id: 1 } },
      leader: () => 5,
      inCharge: () => false,
      towardsCharge: () => [peer(5)],
      send: (to, frame) => sent.push({ to, ...frame }),
    },
    { wanted: () => false, sum: () => 0 },
  );
  const members = (...ids) => ids.map((id) => ({ id, incarnation: `${id}` }));
  const token = (ballot, ids) => ({ type: 'TOKEN', ballot, ring: digest(ids), hop: 1, sum: 0 });

  ring.advance(members(1));
  // Both come before this node knows of their rings. The first ring never forms.
  ring.receive(peer(4), token([4, 4], ['1', '4']));
  ring.receive(peer(5), token([2, 5], ['1', '5']));
  ring.advance(members(1, 5));
  // The leader ignores the report of a ballot below that of its own token.
  expect(sent.at(-1)).toEqual({
    to: 5,
    type: 'TOKEN_LOST',
    ballot: [4, 4],
    ring: digest(['1', '5']),
  });
});
