// The inside of a `ScriptThread`. It does one order, or takes the steps of a lab's nodes.
import { parentPort, workerData } from 'node:worker_threads';
import { messageOf } from '../../base/errors';
import type { Program } from '../../runtime/program';
import { ScriptError, type Script, type ScriptFailure } from '../../runtime/script';
import type { Step, StepRequest } from '../../runtime/step';
import { openSandbox, type Guard } from './sandbox';
import { STUCK, type FromThread, type ToThread } from './thread';

const pulse = workerData as Int32Array;
const tell = (message: FromThread) => parentPort?.postMessage(message);

let calls = 0;
let stuckAt = Infinity;
const guard: Guard = (action) => {
  if (calls >= stuckAt) throw new ScriptError(STUCK);
  Atomics.store(pulse, 0, 2 * calls + 1);
  try {
    return action();
  } finally {
    Atomics.store(pulse, 0, 2 * ++calls);
  }
};

/** A lab runs one script at a time. */
let current: (Program & Script) | undefined;

async function step(source: string, request: StepRequest): Promise<Step | ScriptFailure> {
  try {
    if (current?.source !== source) current = await openSandbox(source, guard);
    return current.step(request);
  } catch (error) {
    const fault = error instanceof ScriptError ? error.failure : { cause: messageOf(error) };
    if (fault.kind === 'limit') current = undefined;
    return fault;
  }
}

async function serve(message: ToThread): Promise<void> {
  if ('request' in message)
    return tell({ type: 'step', result: await step(message.source, message.request) });
  stuckAt = message.stuckAt;
  const { runJob } = await import('../../jobs/job');
  await runJob(
    message.order,
    { open: (source) => openSandbox(source, guard), now: () => performance.now() },
    tell,
  );
}

let queue = Promise.resolve();
parentPort?.on('message', (message: ToThread) => {
  queue = queue.then(() => serve(message));
});
