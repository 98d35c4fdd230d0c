import { runJob } from '../../src/jobs/job';
import { openProblem } from '../../src/platform/sandbox/own-problem';
import { openSandbox } from '../../src/platform/sandbox/sandbox';

/** Does a task on this thread, so with no watchdog. Gives its first result, or throws its refusal. */
export async function perform(task, input, context = {}) {
  const jobEvents = [];
  await runJob(
    { task, input },
    { open: openSandbox, openProblem, now: () => 0, ...context },
    (one) => jobEvents.push(one),
  );
  const last = jobEvents.at(-1);
  if (last.type === 'failed') throw new Error(last.message);
  return JSON.parse(jobEvents.find(({ type }) => type === 'result').json);
}

export const checkScript = (source, options = {}, now = () => 0) =>
  perform('check', { algorithm: { label: 'mine.ts', source }, ...options }, { now });

export const simulateScript = (source, file, trace = false) =>
  perform('simulate', { file: { ...file, algorithm: 'mine.ts', source }, trace });
