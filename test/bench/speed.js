// Experiments that time how soon a lab agrees.
import { setTimeout as sleep } from 'node:timers/promises';
import { commonLeader, withIdleLabs, withLabs } from './lab.js';

/** Contenders take turns this far apart, so that the quick ones have the processors alone. */
const TURN_MS = 500;
/** Keeps a fault from always falling at the same point between two heartbeats. */
export const JITTER_MS = 100;
/** The length of an outage decides when TCP next tries, so the rounds spread over this range. */
const OUTAGE_MS = { least: 3000, most: 5000 };

const plugIn = (lab, host) => lab.network.plugIn(host.pc);

const FAULTS = {
  cable: { strike: (lab, host) => lab.network.unplug(host.pc), mend: plugIn },
  'black-hole': { strike: (lab, host) => lab.network.blackHole(host.pc), mend: plugIn },
  kill: { strike: (_, host) => host.signal('SIGKILL'), mend: (_, host) => host.start() },
  frozen: {
    strike: (_, host) => host.signal('SIGSTOP'),
    mend: (_, host) => host.signal('SIGCONT'),
  },
};

/** The slowest go first, since they spend their turn waiting. */
function inTurn(labs, act) {
  return Promise.all(
    labs.toReversed().map(async (lab, turn) => {
      await sleep(turn * TURN_MS + Math.random() * JITTER_MS);
      await act(lab);
    }),
  );
}

/** Strikes a host of each lab and mends it, `repeats` times, and times both. */
async function strikeAndMend(run, labs, { quantity, fault, victimOf, outcome }) {
  const { repeats, samples } = run;
  for (let round = 0; round < repeats; round++) {
    await Promise.all(labs.map((lab) => lab.settle()));
    const { least, most } = OUTAGE_MS;
    const outage = sleep(least + ((most - least) * (round + 0.5)) / repeats);
    const victims = new Map();

    await inTurn(labs, async (lab) => {
      if (!(await lab.settle())) return samples.add(quantity, lab.contender, Infinity);
      const victim = victimOf(lab, round);
      victims.set(lab, victim);
      const survivors = lab.hosts.filter((host) => host !== victim);
      const ms = await lab.time(
        () => fault.strike(lab, victim),
        () => outcome(survivors, victim),
      );
      samples.add(quantity, lab.contender, ms);
    });
    await outage;
    await inTurn(
      labs.filter((lab) => victims.has(lab)),
      async (lab) => {
        const ms = await lab.time(
          () => fault.mend(lab, victims.get(lab)),
          () => commonLeader(lab.hosts),
        );
        samples.add(`${quantity}-mended`, lab.contender, ms);
      },
    );
  }
}

function loseLeader(run, labs, faultName) {
  return strikeAndMend(run, labs, {
    quantity: run.name,
    fault: FAULTS[faultName],
    victimOf: (lab) => lab.wholeLeader(),
    outcome: commonLeader,
  });
}

export const failover = (faultName, hosts) => (run) =>
  withLabs(run.contenders, hosts, (labs) => loseLeader(run, labs, faultName));

export function loseFollower(run) {
  const contenders = run.contenders.filter(({ listsMembers }) => listsMembers);
  return withLabs(contenders, 5, (labs) =>
    strikeAndMend(run, labs, {
      quantity: run.name,
      fault: FAULTS.cable,
      victimOf(lab, round) {
        const followers = lab.hosts.filter((host) => host !== lab.wholeLeader());
        return followers[round % followers.length];
      },
      outcome: (survivors, { id }) => survivors.every(({ members }) => !members.includes(id)),
    }),
  );
}

/** Without etcd, which is told its members and spends its start in a fixed wait. */
export const coldStart =
  (hosts, giveUpMs) =>
  ({ name, contenders, repeats, samples }) => {
    const discovering = contenders.filter(({ listsMembers }) => listsMembers);
    return withIdleLabs(discovering, hosts, async (labs) => {
      for (let round = 0; round < repeats; round++) {
        for (const lab of labs) {
          const ms = await lab.time(
            () => lab.start(),
            () => lab.wholeLeader(),
            giveUpMs,
          );
          samples.add(name, lab.contender, ms);
          await lab.stop();
        }
      }
    });
  };
