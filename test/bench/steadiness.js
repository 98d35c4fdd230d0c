// Experiments in which nobody dies, so that every eviction and change of leader is a false one.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { availableParallelism } from 'node:os';
import { setTimeout as sleep } from 'node:timers/promises';
import { withLabs } from './lab.js';

const FREEZE_MS = 1000;
const THAW_MS = 2000;

export const upsetsIn = ({ hosts }) =>
  hosts.reduce((sum, { upsets }) => sum + upsets.evictions + upsets.leaderChanges, 0);

function countUpsets({ name, contenders, samples }, trouble) {
  return withLabs(contenders, 5, async (labs) => {
    const before = labs.map(upsetsIn);
    await trouble(labs);
    labs.forEach((lab, at) => samples.add(name, lab.contender, upsetsIn(lab) - before[at]));
  });
}

export const loss = (run) =>
  countUpsets(run, async (labs) => {
    for (const { pc } of labs.flatMap(({ hosts }) => hosts))
      pc.dropIncoming('numgen random mod 100 < 20');
    await sleep(run.lossMs);
  });

export const busy = (run) =>
  countUpsets(run, () => {
    const spin = `while (performance.now() < ${run.busyMs});`;
    const spinner = () => once(spawn(process.execPath, ['-e', spin], { stdio: 'ignore' }), 'exit');
    return Promise.all(Array.from({ length: availableParallelism() }, spinner));
  });

export const freezes = (run) =>
  countUpsets(run, (labs) =>
    Promise.all(
      labs.map(async ({ hosts }) => {
        for (const host of Array(run.repeats).fill(hosts).flat()) {
          host.signal('SIGSTOP');
          await sleep(FREEZE_MS);
          host.signal('SIGCONT');
          await sleep(THAW_MS);
        }
      }),
    ),
  );
