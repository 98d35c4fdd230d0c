import { describe, expect, it } from 'vitest';
import { ELECTION_NAMES, algorithmNamed } from '../../../src/catalogue/built-ins';
import { readScenario } from '../../../src/scenario/scenario';
import { simulate } from '../../../src/simulator/simulation';
import { usualOverlay } from '../../../src/topology/requirements';
import { whyNoNamespaces } from '../../support/machine.js';
import { needs } from '../../support/needs';
import { agree, elect, totalSent } from '../../support/processes';
import { room, startOn } from '../../support/room';
import { upTo } from '../../support/virtual-lab';

needs(whyNoNamespaces());

const INEXACT = ['ghs', 'topology-aware', 'cel'];
const simulated = (algorithm, nodes, initiators) =>
  simulate(readScenario({ algorithm, nodes, initiators })).outcome;

describe('six real processes', () => {
  it.each(ELECTION_NAMES)(
    'elect with %s as the simulator does, and again without that leader',
    async (algorithm) => {
      const overlay = usualOverlay(algorithmNamed(algorithm));
      const nodes = await room(upTo(6), () => ['--manual', '--overlay', overlay, '--value', 1]);
      await agree(nodes, null);
      // The count of bully is exact when the winner and the one below it are all that take part.
      const initiator = algorithm === 'bully' ? 5 : 2;
      const { leader, messages } = simulated(algorithm, upTo(6), [initiator]);
      if (algorithm.startsWith('bully')) {
        await nodes[0].ask(`algorithm ${algorithm}`, 'settings');
        const told = nodes.map((node) => node.next('settings'));
        nodes[0].type('set timeoutMs 500');
        await Promise.all(told);
      }

      await elect(nodes[initiator - 1], nodes, algorithm);
      await agree(nodes, leader);
      if (!INEXACT.includes(algorithm)) await expect.poll(() => totalSent(nodes)).toBe(messages);
      expect(await nodes[3].ask('collect', 'collected')).toMatchObject({
        leader,
        sum: 6,
        missing: [],
      });

      await nodes[0].ask('set manual off', 'settings');
      await expect
        .poll(() =>
          nodes.every(
            ({ events }) => events.findLast(({ event }) => event === 'settings').manual === false,
          ),
        )
        .toBe(true);
      const survivors = nodes.filter(({ id }) => id !== leader);
      nodes[leader - 1].pc.unplug();
      const next = simulated(
        algorithm,
        survivors.map(({ id }) => id),
        'all',
      ).leader;
      await agree(survivors, next);
      expect(await survivors[0].ask('collect', 'collected')).toMatchObject({
        leader: next,
        sum: 5,
      });
    },
  );
});

describe('eight real processes under bully-descending', () => {
  it('let 7 take over from an unplugged 8, which waits 3 s after a restart and leads again', async () => {
    const nodes = await room(upTo(8), () => ['-e', 'bully-descending']);
    await agree(nodes, 8);
    const [rest, eight] = [nodes.slice(0, 7), nodes[7]];
    eight.pc.unplug();
    await agree(rest, 7);

    await eight.kill();
    eight.pc.plugIn();
    const rebooted = await startOn(eight.pc, [], { dataDir: eight.dataDir });
    await agree([...rest, rebooted], 8);
    const at = (name) => rebooted.events.findLast(({ event }) => event === name).at;
    expect(at('leader') - at('ready')).toBeGreaterThan(2900);
  });
});
