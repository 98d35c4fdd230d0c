import { Refusal } from '../base/errors';
import { commission } from '../scripts/commission';
import { carryOut, needsSandbox, noSandbox, type Bulletin } from '../work/orders';
import type { InputOf, Task, YieldOf } from '../work/tasks';
import { Progress } from './output';

/** Does a task, and shows how far it has come. */
export function work<T extends Task>(
  task: T,
  input: InputOf<T>,
  take: (result: YieldOf<T>) => void,
): Promise<void> {
  const progress = new Progress();
  return new Promise((resolve, reject) => {
    const hear = (bulletin: Bulletin) => {
      if (bulletin.type === 'progress') return progress.show(bulletin.text);
      progress.end();
      if (bulletin.type === 'result') take(JSON.parse(bulletin.json) as YieldOf<T>);
      else if (bulletin.type === 'done') resolve();
      else reject(new Refusal(bulletin.message));
    };
    if (needsSandbox(task, input)) commission({ task, input }, hear);
    else void carryOut({ task, input }, { open: noSandbox, now: () => performance.now() }, hear);
  });
}
