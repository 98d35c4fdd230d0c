import { describe, expect, it } from 'vitest';
import { isReserved } from '../../src/catalogue/built-ins';
import { MOVING_MODELS } from '../../src/scenario/mobility';
import { readScenario } from '../../src/scenario/scenario';
import { sim, traceOf } from '../support/simulate';
import { EXAMPLES } from '../support/sources';

describe('a bad scenario is refused with the field and the cause', () => {
  it.each([
    [{ nodes: [1, 2, 1] }, 'nodes: id 1 appears twice'],
    [{ nodes: [1, 0] }, 'nodes[1]: must be an id'],
    [{ nodes: [1, 'two'] }, 'nodes[1]: must be an id'],
    [{ nodes: 100_001 }, 'nodes: at most 100,000 nodes'],
    [{ algorithm: 'bully', nodes: 2000 }, 'more than the limit of 1,000,000 links'],
    [{ algorithm: 'cel', nodes: 501 }, 'at most 500 nodes'],
    [{ edges: [[1, 9]] }, 'edges[0]: there is no node 9'],
    [
      {
        edges: [
          [1, 2],
          [2, 3],
          [3, 1],
        ],
      },
      'edges: there is a cycle through node 1',
    ],
    [
      {
        edges: [
          [1, 2],
          [1, 3],
          [2, 3],
        ],
      },
      'edges: node 3 has two parents',
    ],
    [{ edges: [[1, 2]] }, 'edges: node 3 is not joined to node 1'],
    [{ algorithm: 'ring', edges: [[1, 2]] }, 'edges: they are not the ring overlay'],
    [{ initiator: [1] }, 'unknown field "initiator"; did you mean "initiators"?'],
    [
      { algorithm: 'chang-robert' },
      'algorithm: unknown algorithm "chang-robert"; did you mean "chang-roberts"?',
    ],
    [
      { algorithm: 'bully', topology: 'ring' },
      'topology: bully needs the complete overlay and cannot run on ring',
    ],
    [{ initiators: [2], down: [2] }, 'initiators: node 2 is down'],
    [{ delay: [9, 1] }, 'delay: the least comes first'],
    [{ events: [{ at: 1, crsh: 2 }] }, 'events[0]: unknown field "crsh"; did you mean "crash"?'],
    [
      {
        events: [
          { at: 9, heal: true },
          { at: 1, crash: 7 },
        ],
      },
      'events[1]: there is no node 7',
    ],
    [{ events: [{ at: 1 }] }, 'events[0]: needs exactly one of'],
    [{ algorithm: 'ring', events: [{ at: 1, cut: [1, 2] }] }, 'ring needs every link'],
    [{ algorithm: 'bully', params: { timeout: 5 } }, 'did you mean "timeoutMs"?'],
    [{ algorithm: 'cel', params: { rho: 2 } }, 'params: rho must be from 0 to 1'],
    [{ algorithm: 'cel', mobility: { model: 'random-wlak' } }, 'mobility.model: unknown model'],
  ])('%j', (fields, message) => {
    expect(() => readScenario({ algorithm: 'tree', nodes: 3, ...fields })).toThrow(message);
  });
});

describe('a simulation', () => {
  it('reads names loosely', () => {
    expect(sim({ algorithm: 'Ring_Based', topology: 'RING', nodes: 3 }).messages).toBe(6);
  });

  it('is decided by its seed, and not changed by being traced', () => {
    const file = { algorithm: 'ghs', nodes: 12, seed: 7 };
    expect(sim(file)).toEqual(sim(file));
    expect(sim(file).time).not.toBe(sim({ ...file, seed: 8 }).time);
    expect(traceOf(file).events.at(-1).time).toBe(sim(file).time);
  });

  it('starts an ordinary algorithm afresh on the repaired overlay, and counts both runs', () => {
    const file = { algorithm: 'ring', nodes: 5, initiators: [2], events: [{ at: 500, crash: 5 }] };
    expect(sim(file)).toMatchObject({ leader: 4, messages: 2 * 5 + 2 * 4 });
  });

  it('gives each side of a partition a ring of its own', () => {
    const { leader, leaders } = sim({
      algorithm: 'chang-roberts',
      nodes: 4,
      events: [{ at: 3, partition: [[1, 3]] }],
    });
    expect({ leader, leaders }).toEqual({ leader: null, leaders: { 1: 3, 2: 4, 3: 3, 4: 4 } });
  });

  it('delivers what a node sent before it crashed, but not over a cut link', () => {
    const received = (...events) =>
      traceOf({
        algorithm: 'cel',
        topology: 'complete',
        nodes: 2,
        delay: [10, 10],
        events,
      }).events.filter(({ kind, node }) => kind === 'receive' && node === 2);
    expect(received({ at: 5, crash: 1 })).toHaveLength(1);
    expect(received({ at: 2, cut: [1, 2] }, { at: 5, crash: 1 })).toEqual([]);
  });

  it('makes one election of requests at one moment', () => {
    const events = [
      { at: 500, elect: 1 },
      { at: 500, elect: 3 },
    ];
    expect(sim({ algorithm: 'ring', nodes: 4, initiators: [], events }).messages).toBe(3 * 4);
  });

  it('has bully-descending ask 8 in vain, then 7; and 8 wait 3 s after its restart', () => {
    const events = [
      { at: 500, crash: 8 },
      { at: 2000, restart: 8 },
    ];
    const trace = traceOf({ algorithm: 'bully-descending', nodes: 8, initiators: [8], events });
    const sends = (node) =>
      trace.events.filter(
        (event) => event.kind === 'send' && event.node === node && event.time > 500,
      );
    expect(sends(1).slice(0, 2)).toMatchObject([
      { to: 8, time: 600 },
      { to: 7, time: 700 },
    ]);
    expect(sends(8)[0].time).toBe(5000);
    expect(
      trace.events
        .filter(({ kind, node }) => kind === 'decide' && node === 1)
        .map(({ leader }) => leader),
    ).toEqual([8, 7, 8]);
  });

  it('has topology-aware forward nothing when all nodes are linked', () => {
    const file = {
      algorithm: 'topology-aware',
      topology: 'complete',
      nodes: 40,
      initiators: 'all',
    };
    expect(sim(file).messages).toBe(40 * 39);
  });

  it('has topology-aware make up for updates that it skipped, when links then break', () => {
    const events = [
      { at: 100, cut: [14, 15] },
      // Their updates about that are on the way to node 16, and are lost. Nobody forwards them.
      ...[14, 15].map((id) => ({ at: 122, cut: [id, 16] })),
      // Now every node lacks a link. Node 16 elects 15 unless it has learnt of the first cut.
      ...[1, 3, 5, 7, 9, 11].map((id) => ({ at: 500, cut: [id, id + 1] })),
      { at: 500, cut: [1, 13] },
    ];
    const file = {
      algorithm: 'topology-aware',
      topology: 'complete',
      nodes: 16,
      delay: [5, 5],
      events,
    };
    const decided = traceOf(file).events.filter(({ kind }) => kind === 'decide');
    const latest = new Map(decided.map(({ node, leader }) => [node, leader]));
    expect([...latest.values()]).toEqual(Array(16).fill(13));
  });

  it.each(['cel', 'topology-aware'])('has %s announce many links at once', (algorithm) => {
    const file = { algorithm, topology: 'complete', nodes: 40, initiators: 'all' };
    const { leader, messages } = sim(file);
    expect(leader).toBe(40);
    // One broadcast for each link would be 39 messages on each of them.
    expect(messages).toBeLessThan(8 * 40 * 39);

    const events = [
      { at: 3, crash: 40 },
      { at: 500, restart: 40 },
      { at: 503, cut: [40, 1] },
    ];
    expect(sim({ ...file, events }).leader).toBe(39);
  });

  it('stops at its budget and says so', () => {
    expect(sim({ algorithm: 'ring', nodes: 50, initiators: 'all', budget: 100 }).stopped).toContain(
      'budget of 100 steps',
    );
  });

  it.each(EXAMPLES.filter(([, { algorithm }]) => isReserved(algorithm)))(
    'ends with every node decided in the example %s',
    (_, file) => {
      const outcome = sim(file);
      expect(outcome.stopped).toBeUndefined();
      expect(Object.values(outcome.leaders)).not.toContain(null);
    },
  );
});

describe('mobility', () => {
  const roaming = (model, range, algorithm = 'cel') => ({
    algorithm,
    nodes: 8,
    mobility: { model, range, size: 200, pauseMs: 2000, durationMs: 30_000 },
  });
  const positions = (file) => traceOf(file).events.filter(({ kind }) => kind === 'positions');

  it.each(MOVING_MODELS)(
    '%s keeps nodes in the field and under the speed limit, alike for any algorithm',
    (model) => {
      const frames = positions(roaming(model, 60));
      const steps = frames
        .slice(1)
        .flatMap(({ points }, at) =>
          points.map(([, [x, y]], node) =>
            Math.hypot(x - frames[at].points[node][1][0], y - frames[at].points[node][1][1]),
          ),
        );
      expect(Math.max(...steps)).toBeGreaterThan(0.2);
      expect(Math.max(...steps)).toBeLessThan(2.03);
      expect(
        frames
          .flatMap(({ points }) => points.flatMap(([, point]) => point))
          .every((value) => value >= 0 && value <= 200),
      ).toBe(true);
      expect(positions(roaming(model, 60, 'topology-aware'))).toEqual(frames);
    },
  );

  it('measures nothing amiss when nobody is in range', () => {
    expect(sim(roaming('random-walk', 0)).metrics).toMatchObject({
      instability: 0,
      messagesPerSecond: 0,
      pathToLeader: null,
    });
  });

  it('measures one hop, and seven recipients to a broadcast, when everybody is', () => {
    const { metrics, messages } = sim(roaming('random-walk', 1000));
    expect(metrics).toMatchObject({ pathToLeader: 1, medianHops: 1 });
    expect(metrics.messagesPerSecond).toBeCloseTo(messages / 30, 2);
    expect(metrics.transmissionsPerSecond).toBeCloseTo(messages / 7 / 30, 2);
  });

  it('finds more nodes wrong when faults are noticed later', () => {
    const instability = (detect) =>
      sim({ ...roaming('random-waypoint', 70), detect }).metrics.instability;
    expect(instability(1000)).toBeGreaterThan(3 * instability(50));
  });
});
