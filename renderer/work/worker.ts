import '../no-eval';
import { noSandbox, runJob, type Job } from '../../src/jobs/job';

onmessage = ({ data: order }: MessageEvent<Job>) =>
  void runJob(order, { open: noSandbox, now: () => performance.now() }, (jobEvent) =>
    postMessage(jobEvent),
  );
