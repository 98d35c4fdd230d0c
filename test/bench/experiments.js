import { RINGLEADER } from './contenders.js';
import { idle, manyElections, simulator, watchIdle } from './cost.js';
import { withLabs } from './lab.js';
import { coldStart, failover, loseFollower, loseLeader } from './speed.js';
import { busy, freezes, loss } from './steadiness.js';

const large = (use) => (run) => withLabs([RINGLEADER], 64, (labs) => use(run, labs));

/** These have the machine to themselves. */
const ALONE = {
  'cable-5': failover('cable', 5),
  'black-hole-5': failover('black-hole', 5),
  'cable-16': failover('cable', 16),
  'black-hole-16': failover('black-hole', 16),
  'kill-5': failover('kill', 5),
  'cold-start': coldStart,
  'idle-5': idle,
  'idle-64': large(watchIdle),
  'cable-64': large((run, labs) => loseLeader(run, labs, 'cable')),
  simulator,
};

/** These fill the long wait for `loss`. Connectivity makes none of them, nor it, easier to pass. */
const BESIDE_LOSS = {
  freeze: freezes,
  'frozen-5': failover('frozen', 5),
  follower: loseFollower,
  busy,
  elections: manyElections,
};

/** Carries out the named experiments, which add to `run.samples`. Gives the failed ones' names. */
export async function conduct(names, run) {
  const failed = [];
  async function oneByOne(experiments) {
    for (const [name, experiment] of Object.entries(experiments)) {
      if (!names.includes(name)) continue;
      const began = performance.now();
      console.error(`${name}…`);
      await experiment(run).catch((error) => {
        console.error(`${name} failed: ${error.message}`);
        failed.push(name);
      });
      console.error(`${name} took ${Math.round((performance.now() - began) / 1000)} s`);
    }
  }
  await oneByOne(ALONE);
  await Promise.all([oneByOne({ loss }), oneByOne(BESIDE_LOSS)]);
  return failed;
}
